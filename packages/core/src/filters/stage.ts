import type { Context } from "@opentelemetry/api";
import { checkList } from "../base/options.ts";
import { privateKey } from "../base/registry.ts";
import type { Bindings } from "../record/bindings.ts";
import { type Entry, recordOf } from "../record/entry.ts";
import type { LogRecord } from "../record/record.ts";
import { entryOf } from "../record/revise.ts";
import { onRejection, reasonOf, report } from "../report.ts";

/** What a filter may return in place of a record: attributes can be any values, as in a log call. */
export type ChangedRecord = Omit<LogRecord, "attributes"> & { readonly attributes: object };

/**
 * Returns the record (or true) to pass it, a changed copy to pass that, or nothing (or false) to leave it out.
 * A changed record is redacted again. If a filter throws, the fault is reported and the record passes unchanged.
 */
export type Filter = (record: LogRecord) => ChangedRecord | boolean | null | undefined;

export type Next = (entry: Entry) => void;

/** The logger that a call is made on. */
export interface Caller {
  readonly route: { readonly name: string };
  readonly bindings: Bindings | undefined;
}

/** A filter as the pipeline runs it. It may call `next` now, later, several times or never. */
export interface Stage {
  run(entry: Entry, next: Next): void;
  /** Passes on whatever is waiting only for time to pass. */
  flush?(): void;
  /** Asks for records below the logger's level, from this severity up, in the contexts that `wants` picks. */
  readonly reach?: {
    readonly severity: number;
    wants(context: Context, caller?: Caller, attributes?: unknown): boolean;
  };
  /** Keeps all of the work that `context` belongs to. */
  keep?(context: Context): void;
  /** Keeps all work that is still running, because a crash, a signal or a failing exit is ending the process. */
  cutOff?(): void;
  readonly needsSource?: boolean;
}

const STAGE: unique symbol = /* @__PURE__ */ privateKey("stage") as never;

/** Wraps a stage as a public filter. Called directly, it gives what the stage passes on at once. */
export function defineFilter(stage: Stage): Filter {
  const filter: Filter = (record) => {
    let passed: Entry | undefined;
    stage.run(entryOf(record), (entry) => {
      passed = entry;
    });
    return passed && passed.status !== "sampled-out" ? recordOf(passed) : undefined;
  };
  return Object.assign(filter, { [STAGE]: stage });
}

function apply(filter: Filter, entry: Entry): Entry | undefined {
  try {
    const result = filter(recordOf(entry));
    if (!result || result === true) return result ? entry : undefined;
    if (typeof result.message !== "string") {
      onRejection(result, () => {});
      throw new Error("it must return a record, a boolean or nothing, and cannot be async");
    }
    return entryOf(result as LogRecord, entry);
  } catch (error) {
    report("filter", `a filter failed, so the record passed unchanged: ${reasonOf(error)}`, error);
    return entry;
  }
}

export function stageOf(filter: Filter): Stage {
  return (
    (filter as { [STAGE]?: Stage })[STAGE] ?? {
      run(entry, next) {
        const passed = apply(filter, entry);
        if (passed) next(passed);
      },
    }
  );
}

export function checkFilters(option: string, filters: readonly Filter[] | undefined): Filter[] {
  return checkList(option, filters, (filter) => typeof filter === "function", "a function");
}

/** Joins stages into one function that ends in `last`. What has been sampled out skips the rest. */
export function chain(stages: readonly Stage[], last: Next): Next {
  return stages.reduceRight<Next>(
    (next, stage) => (entry) => (entry.status === "sampled-out" ? next(entry) : stage.run(entry, next)),
    last,
  );
}
