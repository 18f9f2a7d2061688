import { state } from "./state.ts";
import { Policy } from "./values/policy.ts";

/** The redaction rules and limits in force: the defaults, until `configure` gives others. */
export function currentPolicy(): Policy {
  state.policy ??= new Policy();
  return state.policy;
}
