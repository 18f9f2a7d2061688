// Where different releases in one process meet, as when a library brings a spanlog of its own. They share none of their
// insides. A copy that nobody has configured hands its records, in their public form, to one that somebody has.
//
// Every release reads what every other has put here: add to these shapes, but never change or remove a part.
import type { Context } from "@opentelemetry/api";
import { VERSION } from "../base/build.ts";
import { slot } from "../base/registry.ts";
import type { FlushOptions } from "../delivery/sink.ts";
import type { LogRecord } from "../record/record.ts";
import { reportOnce } from "../report.ts";

/** What a configured copy does for the others. */
export interface Host {
  /** The lowest severity that is worth passing on for this logger. */
  floor(logger: string): number;
  /** Whether a record of this severity, in this context, is wanted. */
  wants(logger: string, severity: number, context: Context): boolean;
  log(record: LogRecord, context: Context): void;
  flush(options: FlushOptions): Promise<void>;
}

interface Copy {
  readonly version: string;
  host: Host | undefined;
  /** A host has come, or has changed its configuration. */
  changed(): void;
}

const MEETING = Symbol.for("spanlog.meeting");
/** The first release knows of no meeting point, and keeps its state here. */
const FIRST_RELEASE = Symbol.for("spanlog.state.v1");
const ONE_COPY = "Have the package manager install one copy (npm ls spanlog shows who needs which)";

const realm = globalThis as { [MEETING]?: Copy[]; [FIRST_RELEASE]?: object };
const own = /* @__PURE__ */ slot("meeting", () => ({ copy: undefined as Copy | undefined }));

function watchForFirstRelease(): void {
  const warn = (): void =>
    reportOnce(
      "an older spanlog is loaded too, and the two share nothing: records logged through one miss the sinks, " +
        `levels, filters and redaction rules that were given to the other. ${ONE_COPY}`,
    );
  if (realm[FIRST_RELEASE] && realm[MEETING]?.length === 1) warn();
  if (FIRST_RELEASE in realm) return;
  const set = (value: object): void => {
    Object.defineProperty(realm, FIRST_RELEASE, { value, writable: true });
    warn();
  };
  Object.defineProperty(realm, FIRST_RELEASE, { configurable: true, set });
}

/** Makes this copy known to the others, once. */
export function meetCopies(changed: () => void): void {
  if (own.copy) return;
  own.copy = { version: VERSION, host: undefined, changed };
  realm[MEETING] ??= [];
  realm[MEETING].push(own.copy);
  watchForFirstRelease();
}

/** The copy that takes this one's records, if this one is not configured and another is. */
export const findHost = (): Host | undefined =>
  own.copy?.host ? undefined : realm[MEETING]?.find((copy) => copy.host)?.host;

/** Tells the copies that rely on this one that its configuration has changed. */
export function tellGuests(): void {
  if (own.copy?.host) for (const copy of realm[MEETING] ?? []) if (!copy.host) copy.changed();
}

/** After `meetCopies`: offers this copy's configuration to the others. */
export function offer(host: Host): void {
  if (!own.copy || own.copy.host) return;
  const rival = realm[MEETING]?.find((copy) => copy.host);
  own.copy.host = host;
  tellGuests();
  if (!rival) return;
  reportOnce(
    `two copies of spanlog (${rival.version} and ${VERSION}) are each configured, so each keeps its own sinks, levels, ` +
      `filters and redaction rules. ${ONE_COPY}`,
  );
}
