import { currentPolicy } from "../current-policy.ts";
import { REDACTED, TRUNCATED } from "../values/value.ts";

const MAX_PARAMETERS = 100;

/** Decodes ASCII escapes only, which is all that a rule needs, and so cannot fail on a broken one. */
const decodeAscii = (text: string): string =>
  text.replace(/%([0-7][\da-f])/gi, (_escape, hex) => String.fromCharCode(Number.parseInt(hex, 16)));

function maskParameter(parameter: string): string {
  const policy = currentPolicy();
  const isChanged = (text: string): boolean => policy.mask(text, true) !== text;
  const split = parameter.indexOf("=");
  if (split < 0) return parameter;
  const name = decodeAscii(parameter.slice(0, split));
  const isSecret =
    policy.verdict(name).isSensitive ||
    // In a query, unlike in attributes, `code` is most often an OAuth authorization code.
    isChanged(`?${name === "code" ? "auth" : name}=x`) ||
    isChanged(decodeAscii(parameter.slice(split + 1)));
  return isSecret ? `${parameter.slice(0, split)}=${REDACTED}` : parameter;
}

/** A query string without the values that the redaction rules hide, however they are escaped. */
export function maskQuery(query: string): string {
  return query
    .split("&", MAX_PARAMETERS + 1)
    .map((parameter, index) => (index < MAX_PARAMETERS ? maskParameter(parameter) : TRUNCATED))
    .join("&");
}
