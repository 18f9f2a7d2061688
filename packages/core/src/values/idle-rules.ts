import { enter, parsePath } from "./paths.ts";
import type { Policy } from "./policy.ts";
import { listsKey } from "./rules.ts";

/** Warns of each rule that was accepted but can never have an effect. */
export function warnOfIdleRules(policy: Policy, warn: (text: string) => void): void {
  const { rules } = policy;
  const note = (rule: string, reason: string): void => warn(`redact.${rule} has no effect: ${reason}`);
  const isCredentialKey = (key: string): boolean => policy.verdict(key).rule === "credential";
  if (rules.allow.length > 0 && !rules.strict) note("allow", "it needs strict; except frees a key");
  if (rules.except.length > 0 && !rules.defaults && rules.keys.length === 0) note("except", "no key is hidden");
  for (const key of rules.keys) if (listsKey(rules.except, String(key), true)) note(`keys ${key}`, "except frees it");
  if (rules.pseudonymOf && rules["hash.keys"].length + rules["hash.paths"].length === 0) {
    note("hash", "it has no keys or paths");
  }
  for (const option of ["keys", "except", "hash.keys"] as const) {
    for (const key of rules[option]) {
      if (typeof key === "string" && key.includes("*")) {
        warn(`redact.${option} ${key} is read as one key: * works only in paths`);
      }
    }
  }
  for (const option of ["paths", "allow", "hash.paths", "hash.keys"] as const) {
    for (const given of rules[option]) {
      if (typeof given !== "string") continue;
      const isKey = option === "hash.keys";
      const keys = isKey ? [given] : parsePath(given);
      const { rule, isCredential } = policy.verdict(keys.at(-1) ?? "");
      // A dotted key is judged whole: `token.count` stays, though `token` would not.
      const isHidden =
        rule === "hide" ||
        (isCredential && (rules.defaults || option !== "allow")) ||
        (isCredentialKey(keys.join(".")) && keys.some(isCredentialKey)) ||
        (!isKey && keys.reduce(enter, policy.top).includes("hide"));
      if (keys.length === 0) note(`${option} ${given}`, "it is not a path");
      else if (option !== "paths" && isHidden) note(`${option} ${given}`, "it is always hidden");
    }
  }
}
