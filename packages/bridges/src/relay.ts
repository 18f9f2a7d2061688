import type { Level } from "@spanlog/core";
import type { Boundary } from "@spanlog/core/internal";
import { reasonOf, report, submit, UNREADABLE, type View } from "@spanlog/core/internal";
import { isForwarding } from "./echo.ts";

/** The two arguments of a spanlog call. */
export type Call = readonly [message: unknown, attributes?: unknown];

function attempt(translate: () => Call): Call {
  try {
    return translate();
  } catch (error) {
    report("bridge", `a bridged log call could not be read: ${reasonOf(error)}`, error);
    return [UNREADABLE];
  }
}

/** Logs another logger's call, which is translated only if its level may pass. Never throws. */
export function relay(view: View, level: Level, boundary: Boundary, translate: () => Call): void {
  if (!view.route.mayLog(level.severity) || isForwarding()) return;
  const [message, attributes] = attempt(translate);
  submit(view, level, message, attributes, boundary);
}
