import { activeContext, addAttributes, runInContext } from "../record/context.ts";
import type { AttributeMap } from "./attribute-types.ts";

/**
 * Runs `fn`, and adds `attributes` to every record logged inside it, by any logger and across `await`. Calls nest.
 * In a browser without an OpenTelemetry context manager they last only until the first `await`.
 */
export function withAttributes<T>(attributes: AttributeMap, fn: () => T): T {
  return runInContext(addAttributes(activeContext(), attributes), fn);
}
