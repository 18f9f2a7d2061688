import type { ErrorReader } from "./error-reader.ts";
import { errorType } from "./errors.ts";
import { readProperty } from "./kinds.ts";
import { enter, isHidden, type Place } from "./paths.ts";
import { deeper, type Snapshot } from "./snapshot.ts";
import { stackTrace } from "./stack-trace.ts";
import { type Fields, REDACTED, setField } from "./value.ts";

/** Room that the main error gets even when the attributes before it used up the record. */
const ERROR_RESERVE_BYTES = 16 * 1024;

/** The snapshot of a record's top level. */
interface TopLevel extends Snapshot {
  readonly fields: Fields;
  readonly omitsStack: boolean;
  mainError: ErrorReader | undefined;
}

/** Makes `error` the record's main error: `exception.*`, and all else that it carries under `key`. */
export function addMainError(snapshot: TopLevel, key: string, error: Error): void {
  const { top } = snapshot.policy;
  // A rule may call it by either name, whichever it was given under.
  const place = [...enter(top, "error"), ...enter(top, "err")];
  snapshot.keysMayRepeat = true;
  snapshot.insideError((reader) => {
    snapshot.mainError = reader;
    reader.omitsStacks = snapshot.omitsStack;
    addException(snapshot, reader, error, place);
    addProperties(snapshot, reader, key, error, place);
  });
}

function addException(snapshot: TopLevel, reader: ErrorReader, error: Error, place: Place): void {
  const { fields, maxBytes } = snapshot;
  const { top, rules } = snapshot.policy;
  snapshot.maxBytes = Math.max(maxBytes, snapshot.bytes + Math.min(ERROR_RESERVE_BYTES, maxBytes));
  const isPrivate = rules.strict && !enter(top, "exception.message").includes("allow");
  if (isPrivate || reader.hides(place, "message") || reader.hides(top, "exception.message")) {
    reader.hidden.add("message");
  }
  const hidesStack = reader.hides(place, "stack") || reader.hides(top, "exception.stacktrace");
  if (hidesStack) reader.hidden.add("stack");
  const message = reader.message(error, place);
  const stack = hidesStack ? REDACTED : stackTrace(error, place, reader.stack);
  setField(
    fields,
    "exception.type",
    snapshot.text(isHidden(enter(top, "exception.type")) ? REDACTED : errorType(error)),
  );
  setField(fields, "exception.message", snapshot.text(message));
  if (!snapshot.omitsStack) setField(fields, "exception.stacktrace", snapshot.text(stack));
  snapshot.maxBytes = maxBytes;
}

function addProperties(snapshot: TopLevel, reader: ErrorReader, key: string, error: Error, place: Place): void {
  const { trail } = snapshot;
  let properties: object = error;
  if (typeof readProperty(error, "toLogValue") !== "function") {
    properties = reader.properties(error, place);
    if (Object.keys(properties).length === 0) return;
    snapshot.trail = deeper(trail, error);
  }
  const value = snapshot.policy.verdict(key).isSensitive ? REDACTED : snapshot.valueAt(place, properties);
  if (value !== undefined) setField(snapshot.fields, key, value);
  snapshot.trail = trail;
}
