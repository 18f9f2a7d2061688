import type { LogRecord, Threshold } from "@spanlog/core";
import type { Stage } from "@spanlog/core/internal";
import {
  ALL,
  activeContext,
  addTap,
  checkKeys,
  checkType,
  invalid,
  privateKey,
  recordOf,
  requireThreshold,
  runInContext,
  slot,
} from "@spanlog/core/internal";

/** The options of `captureLogs`. */
export interface CaptureOptions {
  /** The lowest level to capture, whatever the loggers' levels. Default `all`. */
  level?: Threshold;
  /** True also sends the records on to the configured filters and sinks. By default a test is quiet. */
  passThrough?: boolean;
}

interface Capture {
  readonly records: LogRecord[];
  readonly severity: number;
  readonly passThrough: boolean;
  isOpen: boolean;
}

const CAPTURES = /* @__PURE__ */ privateKey("captures");

/** The captures that the running code is inside, outermost first. */
const enclosing = (): readonly Capture[] => (activeContext().getValue(CAPTURES) as Capture[] | undefined) ?? [];
const openCaptures = (): Capture[] => enclosing().filter((capture) => capture.isOpen);

/** One stage serves all captures. */
const shared = /* @__PURE__ */ slot("capture", () => ({ users: 0, removeTap: (): void => {} }));

const createTap = (): Stage => ({
  reach: { severity: ALL, wants: () => openCaptures().length > 0 },
  run(entry, next) {
    const captures = openCaptures();
    for (const { records, severity } of captures) if (entry.level.severity >= severity) records.push(recordOf(entry));
    if (captures.at(-1)?.passThrough ?? true) next(entry);
  },
});

/** Installs the tap, and returns a function that removes it once no capture needs it. */
function holdTap(): () => void {
  if (shared.users++ === 0) shared.removeTap = addTap(createTap());
  return () => {
    if (--shared.users === 0) shared.removeTap();
  };
}

/**
 * Runs `fn`, and resolves to the records that it and everything it started logged until it ended, redacted but not
 * yet filtered. `fn` gets the same array, as it grows. Code that runs beside it, such as a concurrent test, is not
 * captured, and the configuration is not touched. It rejects with whatever `fn` throws.
 */
export async function captureLogs(
  fn: (records: readonly LogRecord[]) => unknown,
  options: CaptureOptions = {},
): Promise<readonly LogRecord[]> {
  if (typeof fn !== "function") invalid("the first argument of captureLogs", fn, "a function");
  checkKeys("the options of captureLogs", options, ["level", "passThrough"]);
  const capture: Capture = {
    records: [],
    severity: requireThreshold("level", options.level ?? "all"),
    passThrough: checkType("passThrough", options.passThrough, "boolean") ?? false,
    isOpen: true,
  };
  const release = holdTap();
  try {
    await runInContext(activeContext().setValue(CAPTURES, [...enclosing(), capture]), () => fn(capture.records));
    return capture.records;
  } finally {
    capture.isOpen = false;
    release();
  }
}

/** The records so far of the nearest `captureLogs` around the caller. Throws if there is none. */
export function capturedLogs(): readonly LogRecord[] {
  const capture = enclosing().at(-1);
  if (!capture) throw new Error("spanlog: capturedLogs() must be called inside captureLogs()");
  return capture.records;
}
