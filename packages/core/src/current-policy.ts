import { slot } from "./base/registry.ts";
import { Policy } from "./values/policy.ts";

const rules = /* @__PURE__ */ slot("policy", () => ({ policy: undefined as Policy | undefined, truncated: 0 }));

/** The redaction rules and limits in force. */
export function currentPolicy(): Policy {
  rules.policy ??= new Policy();
  return rules.policy;
}

export function setPolicy(policy: Policy): void {
  rules.policy = policy;
}

/** Counts a record, or a set of bound attributes, in which a limit cut something. */
export function countTruncation(): void {
  rules.truncated++;
}

export const truncations = (): number => rules.truncated;
