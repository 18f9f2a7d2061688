import { hostProcess } from "../base/host.ts";

interface HostCrypto {
  createHmac(algorithm: string, key: string): { update(text: string): { digest(encoding: "hex"): string } };
}

const MIN_SECRET_LENGTH = 32;

/** Gives the first hex digits of a text's HMAC-SHA-256. */
export type Signer = (text: string, digits: number) => string;

/** Throws without a long enough `secret`. */
export function createSigner(option: string, secret: unknown): Signer {
  if (typeof secret !== "string" || secret.length < MIN_SECRET_LENGTH) {
    // Unlike other wrong options, this one is not quoted.
    throw new TypeError(`spanlog: ${option} must be a string of at least ${MIN_SECRET_LENGTH} characters`);
  }
  // A log call is synchronous, which Web Crypto is not.
  const crypto = hostProcess?.getBuiltinModule?.("node:crypto") as HostCrypto | undefined;
  if (!crypto) throw new TypeError(`spanlog: ${option} needs node:crypto`);
  return (text, digits) => crypto.createHmac("sha256", secret).update(text).digest("hex").slice(0, digits);
}
