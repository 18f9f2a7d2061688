import { routing } from "../config/routing.ts";
import { activeContext } from "../record/context.ts";

/**
 * Has `keepTraces` or `debugOnError` keep all of the current trace, request or job in this process, whatever its
 * outcome. Without either filter, or outside any such work, it does nothing.
 */
export function keep(): void {
  const context = activeContext();
  for (const node of routing.settings?.nodes.values() ?? []) {
    for (const { stage } of node.filters) stage.keep?.(context);
  }
}
