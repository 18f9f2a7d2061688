// The form of a debug token: `v1.<expiry in seconds>.<id>.<signature>`. Services of different releases check one token.
import { createSigner, type Signer } from "../values/hmac.ts";

export const DEBUG_SECRET_VARIABLE = "SPANLOG_DEBUG_SECRET";
/** The token's key in W3C baggage. */
export const BAGGAGE_KEY = "spanlog.debug";

const TOKEN = /^(v1\.(\d{1,12})\.([\da-f]{12}))\.([\da-f]{32})$/;

/** What a token says, which counts only if it is signed. */
export interface Token {
  /** Not secret: it marks the records. */
  readonly id: string;
  readonly expiresAt: number;
  isSignedBy(signers: readonly Signer[]): boolean;
}

/** One signer for each secret in a list, or in a text with commas between them. Throws if one is too short. */
export function signersOf(option: string, secrets: string | readonly string[] | undefined): Signer[] {
  const list = Array.isArray(secrets) ? secrets : typeof secrets === "string" ? secrets.split(",") : [];
  return (list.length > 0 ? list : [undefined]).map((secret) => createSigner(option, secret?.trim?.()));
}

/** A pseudonym is the first half of a digest. The second half signs, so a secret shared with those gives none away. */
const signatureOf = (sign: Signer, claims: string): string => sign(claims, 64).slice(32);

/** Takes the same time wherever two texts of one length differ. */
function isSame(one: string, other: string): boolean {
  let difference = 0;
  for (let index = 0; index < one.length; index++) difference |= one.charCodeAt(index) ^ other.charCodeAt(index);
  return difference === 0;
}

export function makeToken(sign: Signer, expiresAt: number): { token: string; id: string } {
  const id = crypto.randomUUID().slice(-12);
  const claims = `v1.${Math.ceil(expiresAt / 1000)}.${id}`;
  return { token: `${claims}.${signatureOf(sign, claims)}`, id };
}

export function parseToken(text: string): Token | undefined {
  const [, claims, seconds, id = "", signature = ""] = TOKEN.exec(text) ?? [];
  if (!claims) return undefined;
  return {
    id,
    expiresAt: Number(seconds) * 1000,
    isSignedBy: (signers) => signers.some((sign) => isSame(signatureOf(sign, claims), signature)),
  };
}
