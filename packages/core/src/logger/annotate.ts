import type { Span } from "@opentelemetry/api";
import { countTruncation, currentPolicy } from "../current-policy.ts";
import { Bindings, bind } from "../record/bindings.ts";
import { activeContext } from "../record/context.ts";
import { WARN } from "../record/levels.ts";
import { spanOf } from "../record/trace-ids.ts";
import { type Unit, unitOf } from "../record/unit.ts";
import { reasonOf, report } from "../report.ts";
import { flattenInto } from "../values/span-attributes.ts";
import { type Fields, getField, isFields, setField, toFields, type Value } from "../values/value.ts";
import type { AttributeMap } from "./attribute-types.ts";
import { submit } from "./capture.ts";
import { getLogger, viewOf } from "./logger.ts";

/** `over` laid on `under`: maps merge at every depth, up to `maxEntries` each, and anything else is replaced. */
function mergeValues(under: Value | undefined, over: Value, maxEntries: number): Value {
  if (!isFields(under) || !isFields(over)) return over;
  const merged = toFields(under.keys.slice(), under.values.slice());
  over.keys.forEach((key, at) => {
    const before = getField(under, key);
    if (before === undefined && merged.keys.length >= maxEntries) countTruncation();
    else setField(merged, key, mergeValues(before, over.values[at] as Value, maxEntries));
  });
  return merged;
}

function mergeAnnotations(earlier: Bindings, added: Bindings): Bindings {
  const policy = currentPolicy();
  const under = earlier.current(policy);
  const { keys, values } = added.fields;
  // The properties of two errors would describe neither.
  const isError = (key: string): boolean => keys.includes("exception.type") && /^err(or)?$/.test(key);
  const merged = keys.map((key, at) =>
    mergeValues(isError(key) ? undefined : getField(under.fields, key), values[at] as Value, policy.limits.entries),
  );
  return under.under(new Bindings(policy, toFields(keys, merged), added.bytes, added.droppedAttributes));
}

function addToSpan(span: Span | undefined, fields: Fields): void {
  if (!span?.isRecording?.()) return;
  const { "exception.stacktrace": _inTheRecord, ...attributes } = flattenInto({}, fields);
  span.setAttributes(attributes);
}

function logLate(unit: Unit, bindings: Bindings): void {
  const view = { ...viewOf(getLogger(unit.logger)), bindings, context: () => unit.context };
  if (view.route.mayLog(WARN.severity) && WARN.severity >= view.route.threshold) {
    submit(view, WARN, "annotated after the end", undefined, annotate);
  } else {
    report("late annotation", "an annotation came after the end of its request or scope, so no record has it");
  }
}

/** Implements `annotate`, for a unit that is known. Never throws. */
export function annotateUnit(unit: Unit | undefined, attributes: object): void {
  try {
    const added = bind(attributes);
    addToSpan(spanOf(unit?.context ?? activeContext()), added.fields);
    if (!unit) report("stray annotation", "annotate() was called outside any request or scope, so no record has it");
    else if (unit.hasEnded) logLate(unit, added);
    else {
      unit.annotations = unit.annotations ? mergeAnnotations(unit.annotations, added) : added;
      unit.onAnnotate?.(attributes);
      if (unit.partOf && !unit.partOf.hasEnded) annotateUnit(unit.partOf, attributes);
    }
  } catch (error) {
    report("annotation", `an annotation was lost: ${reasonOf(error)}`, error);
  }
}

/**
 * Adds attributes, as they are now, to the closing record of the current request or outermost scope, and to its span.
 * Maps merge with those of earlier calls. After the end, they are logged as a warning of their own. Never throws.
 */
export function annotate(attributes: AttributeMap): void {
  annotateUnit(unitOf(activeContext()), attributes);
}
