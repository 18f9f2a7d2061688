import type { LogAttributes } from "../values/value.ts";

export type { LogAttributes, LogValue } from "../values/value.ts";

/** One log call. It is deeply frozen (byte arrays excepted), and absent fields are left out. */
export interface LogRecord {
  /** Milliseconds since the Unix epoch. */
  readonly time: number;
  /** The level's name, such as `info`. */
  readonly level: string;
  /** The level's OpenTelemetry severity number, from 1 to 24. */
  readonly severity: number;
  /** The logger's dotted name; empty for the root. */
  readonly logger: string;
  readonly message: string;
  /** Ambient, bound and call attributes together. The main error is in the `exception.*` keys. */
  readonly attributes: LogAttributes;
  /** 32 hex digits. */
  readonly traceId?: string;
  /** 16 hex digits. */
  readonly spanId?: string;
  /** W3C trace flags; the lowest bit says that the trace is sampled. */
  readonly traceFlags?: number;
  /** The name given to `defineEvent`. */
  readonly event?: string;
  readonly tags?: readonly string[];
  /** How many attributes the limits left out. */
  readonly droppedAttributes?: number;
}
