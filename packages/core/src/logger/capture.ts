import type { Context } from "@opentelemetry/api";
import { slot } from "../base/registry.ts";
import { requireStack } from "../base/stack.ts";
import type { Route } from "../config/route.ts";
import { countTruncation, currentPolicy } from "../current-policy.ts";
import type { RoutedSink } from "../delivery/routed-sink.ts";
import type { Bindings } from "../record/bindings.ts";
import { activeContext, ambientOf } from "../record/context.ts";
import type { Entry } from "../record/entry.ts";
import { ERROR, type Level } from "../record/levels.ts";
import { nanosAfter } from "../record/rising-time.ts";
import { type Boundary, findSource, type Source } from "../record/source.ts";
import { idsOf } from "../record/trace-ids.ts";
import { onRejection, reasonOf, report } from "../report.ts";
import { AttributeSnapshot } from "../values/attributes.ts";
import { errorMessage, errorType } from "../values/errors.ts";
import { valueText } from "../values/json-value.ts";
import { isError } from "../values/kinds.ts";
import type { Policy } from "../values/policy.ts";
import { type Fields, getField, isFields, mergeFields, setField, toPlain, UNREADABLE } from "../values/value.ts";
import type { AnyEvent } from "./events.ts";

/** What a logger adds to each of its calls. */
export interface View {
  readonly route: Route;
  readonly bindings: Bindings | undefined;
  readonly tags: readonly string[] | undefined;
  /** Replaces or adjusts the active context. */
  readonly context: (() => Context) | undefined;
  readonly onceKey: string | undefined;
  readonly skipFrames: number;
  /** Leaves out the main error's stack trace, which an earlier record has. */
  readonly omitsStack?: boolean;
}

/** A getter may log, and that record may have a getter that logs; past this depth it would never end. */
const MAX_CALL_DEPTH = 4;
const MAX_ONCE_KEYS = 10_000;

export const calls = /* @__PURE__ */ slot("calls", () => ({
  /** How many log calls are on the stack: a getter, filter or sink may itself log. */
  callDepth: 0,
  /** A call has failed, so the next first makes sure of its stack: near the limit, V8 may abort the process. */
  mayLackStack: false,
  onceKeys: new Set<string>(),
}));

/** Whether the caller was reached from a log call, through a getter, filter or sink. */
export const isInsideLogCall = (): boolean => calls.callDepth > 0;

/** Runs `work` as part of a log call, for a record that comes by another way than a logger. */
export function asLogCall(work: () => void): void {
  calls.callDepth++;
  try {
    work();
  } finally {
    calls.callDepth--;
  }
}

export const contextOf = (view: View): Context => (view.context ? view.context() : activeContext());

function isFirstTime(key: string): boolean {
  const { onceKeys } = calls;
  const isNew = !onceKeys.delete(key);
  onceKeys.add(key);
  if (onceKeys.size > MAX_ONCE_KEYS) {
    // Forgetting the less recent half at once keeps each call cheap.
    calls.onceKeys = new Set([...onceKeys].slice(MAX_ONCE_KEYS / 2));
  }
  return isNew;
}

const reportLazy = (error: unknown): void => report("lazy", `a lazy argument threw: ${reasonOf(error)}`, error);

function evaluate(argument: unknown): unknown {
  if (typeof argument !== "function") return argument;
  try {
    const value = argument();
    onRejection(value, reportLazy);
    return value;
  } catch (error) {
    reportLazy(error);
    return UNREADABLE;
  }
}

/** Reads a call whose message is not a string, and returns the text that stands for it. */
function readOddCall(snapshot: AttributeSnapshot, message: unknown, attributes: unknown): string {
  if (typeof attributes === "string" && typeof message === "object") {
    // The order that pino uses.
    const text = snapshot.text(attributes);
    snapshot.add(message);
    return text;
  }
  if (isError(message)) {
    snapshot.add(message);
    snapshot.add(attributes);
    const shown = getField(snapshot.fields, "exception.message");
    return (errorMessage(message, String) && typeof shown === "string" && shown) || errorType(message);
  }
  const value = snapshot.value(message);
  if (Array.isArray(value) || isFields(value)) setField(snapshot.fields, "value", value);
  snapshot.add(attributes);
  return value === undefined ? "" : snapshot.text(valueText(toPlain(value)));
}

function sharedBindings(policy: Policy, view: View, context: Context): Bindings | undefined {
  const ambient = ambientOf(context)?.current(policy);
  const bound = view.bindings?.current(policy);
  return ambient && bound ? ambient.under(bound) : (ambient ?? bound);
}

function overlaps({ keys: shared }: Fields, { keys: own }: Fields): boolean {
  for (let index = 0; index < own.length; index++) if (shared.includes(own[index] as string)) return true;
  return false;
}

/** One set of fields for a call that overrides a shared key or passes the limit. The call's own are kept first. */
function flatten(shared: Fields, snapshot: AttributeSnapshot): Fields {
  const merged = mergeFields(shared, snapshot.fields);
  for (let at = shared.keys.length - 1; at >= 0 && merged.keys.length > snapshot.policy.limits.attributes; at--) {
    if (snapshot.fields.keys.includes(merged.keys[at] as string)) continue;
    merged.keys.splice(at, 1);
    merged.values.splice(at, 1);
    snapshot.dropAttribute();
  }
  return merged;
}

function addSource(fields: Fields, source: Source): void {
  setField(fields, "code.file.path", source.file);
  setField(fields, "code.line.number", source.line);
  setField(fields, "code.column.number", source.column);
  if (source.function) setField(fields, "code.function.name", source.function);
}

function capture(
  view: View,
  level: Level,
  context: Context,
  message: unknown,
  attributes: unknown,
  source: Source | undefined,
  event: AnyEvent | undefined,
): Entry {
  const { route } = view;
  const policy = currentPolicy();
  const snapshot = new AttributeSnapshot(policy);
  if (view.omitsStack) snapshot.omitsStack = true;
  const shared = sharedBindings(policy, view, context);
  // Shared attributes take at most half of the budget, so that the call always has room.
  if (shared) snapshot.maxBytes -= Math.min(shared.bytes, snapshot.maxBytes / 2);
  let text: string;
  if (typeof message === "string") {
    text = snapshot.text(message);
    snapshot.add(attributes, level.severity >= ERROR.severity ? "error" : "value");
  } else {
    text = readOddCall(snapshot, message, attributes);
  }
  text = snapshot.maskLikeMainError(text);
  event?.conform(snapshot);
  if (source && level.severity >= route.sourceAttributesFloor) addSource(snapshot.fields, source);
  const own = snapshot.fields;
  const mustMerge =
    shared && (shared.fields.keys.length + own.keys.length > policy.limits.attributes || overlaps(shared.fields, own));
  const fields = mustMerge ? flatten(shared.fields, snapshot) : own;
  if (snapshot.isTruncated) countTruncation();
  const time = Date.now();
  return {
    time,
    nanos: nanosAfter(time),
    level,
    logger: route.name,
    message: text,
    bindings: mustMerge ? undefined : shared,
    fields,
    droppedAttributes: snapshot.droppedAttributes + (shared ? shared.droppedAttributes : 0),
    size: snapshot.bytes + (shared ? shared.bytes : 0),
    ids: idsOf(context),
    context,
    event: event?.name,
    tags: view.tags,
    source,
    status: level.severity >= route.threshold ? "normal" : "below-level",
    record: undefined,
  };
}

/** Counts a record that could not be made as lost at each sink that would have had it. */
function lose(route: Route, level: Level, reason: string, explanation: string): void {
  for (const { mask, managed } of route.sinks) {
    if (mask & (1 << level.severity) && !managed.isIdle) managed.counters.turnAway(reason, 1, explanation);
  }
}

/** The whole of a log call after `route.mayLog`. Never throws. */
export function submit(
  view: View,
  level: Level,
  message: unknown,
  attributes: unknown,
  boundary: Boundary,
  event?: AnyEvent,
): void {
  const { route } = view;
  calls.callDepth++;
  try {
    if (calls.mayLackStack) {
      requireStack();
      calls.mayLackStack = false;
    }
    const context = contextOf(view);
    if (level.severity < route.threshold && !route.isWanted(level.severity, context, view, attributes)) return;
    if (view.onceKey !== undefined && !isFirstTime(`${route.name}\0${view.onceKey}`)) return;
    if (calls.callDepth > MAX_CALL_DEPTH) {
      lose(route, level, "reentrant", "a getter, filter or sink keeps logging from inside a log call");
      return;
    }
    const source = level.severity >= route.sourceFloor ? findSource(boundary, view.skipFrames) : undefined;
    route.send(capture(view, level, context, evaluate(message), evaluate(attributes), source, event));
    if (view.tags?.includes("flush")) for (const routed of route.sinks) void routed.flush({});
  } catch (error) {
    calls.mayLackStack = true;
    if (level.severity < route.threshold) return;
    try {
      requireStack();
      lose(route, level, "error", reasonOf(error));
    } catch {
      // No call can be made from here, not even an iterator's.
      for (let index = 0; index < route.sinks.length; index++) {
        const { mask, managed } = route.sinks[index] as RoutedSink;
        if (mask & (1 << level.severity) && !managed.isIdle) managed.counters.missed++;
      }
    }
  } finally {
    calls.callDepth--;
  }
}
