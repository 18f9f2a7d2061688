import { type Copier, SCALAR_BYTES } from "./copier.ts";
import { errorType } from "./errors.ts";
import { type AnyObject, isError, readProperty, summarise, tagOf } from "./kinds.ts";
import { double, emptyFields, type Fields, REDACTED, toFields, type Value } from "./value.ts";

const HYPHEN = 0x2d;
/** Writing out a larger bigint would take time that no limit bounds. */
const PRINTABLE_BITS = 65_536;

/** The snapshot of a symbol, a function or a bigint. */
export function readRarePrimitive(snapshot: Copier, input: unknown): Value {
  if (typeof input === "symbol") return snapshot.string(input.description ?? "");
  if (typeof input !== "bigint") return snapshot.string(String((input as () => void).name || "anonymous"));
  if (BigInt.asIntN(PRINTABLE_BITS, input) !== input) return snapshot.mark();
  if (BigInt.asIntN(64, input) !== input) return snapshot.text(String(input));
  snapshot.bytes += SCALAR_BYTES;
  return input;
}

/** The snapshot of an object of a kind that the platform defines, or undefined for any other. */
export function readBuiltIn(snapshot: Copier, input: AnyObject): Value | undefined {
  if (isError(input)) return readError(snapshot, input);
  const tag = tagOf(input);
  if (ArrayBuffer.isView(input)) {
    if (tag !== "Uint8Array" && tag !== "DataView") return snapshot.list(input, input.length as number);
    return readBinary(snapshot, new Uint8Array(input.buffer, input.byteOffset, input.byteLength));
  }
  const source = input as never;
  switch (tag) {
    case "Date":
      return snapshot.text((source as Date).toJSON() ?? "Invalid Date");
    case "URL":
      return snapshot.string((source as URL).href);
    case "RegExp":
      return snapshot.string((source as RegExp).source);
    case "ArrayBuffer":
    case "SharedArrayBuffer":
      return readBinary(snapshot, new Uint8Array(source as ArrayBuffer));
    case "Set":
      return snapshot.list(firstItems(snapshot, source), (source as Set<unknown>).size);
    case "Map":
    case "Headers":
    case "URLSearchParams":
    case "FormData":
      return readPairs(snapshot, firstItems(snapshot, source), input.size);
    case "Number":
      return Number.isSafeInteger(snapshot.value(Number(input))) ? double(Number(input)) : Number(input);
    case "String":
    case "Boolean":
    case "BigInt":
      return snapshot.value(input.valueOf());
  }
  const summary = summarise(input, tag);
  return summary && snapshot.string(summary);
}

/** The first items of an iterable: one more than the limit, so that a cut shows. */
function firstItems<T>(snapshot: Copier, source: Iterable<T>): T[] {
  const items: T[] = [];
  for (const item of source) if (items.push(item) > snapshot.policy.limits.entries) break;
  return items;
}

function readPairs(snapshot: Copier, pairs: [unknown, unknown][], size: unknown): Fields {
  const fields = emptyFields();
  snapshot.keysMayRepeat = true;
  for (const [index, [key, value]] of pairs.entries()) {
    if (index >= snapshot.policy.limits.entries || snapshot.isFull) {
      return snapshot.markMap(fields, (typeof size === "number" ? size : pairs.length) - index);
    }
    snapshot.field(fields, Object(key) === key ? `[${tagOf(key as object)}]` : String(key), value);
  }
  return fields;
}

/** Whether these bytes are a PEM file with a private key, or in an error a body with any secret. */
function holdsSecretText({ policy, errorReader }: Copier, bytes: Uint8Array): boolean {
  if (!policy.rules.defaults || !(errorReader || bytes.includes(HYPHEN))) return false;
  const text = new TextDecoder().decode(bytes.slice());
  return errorReader ? policy.mask(text, true) !== text : text.includes("PRIVATE KEY");
}

function readBinary(snapshot: Copier, bytes: Uint8Array): Value {
  const { limits } = snapshot.policy;
  if (snapshot.isPrivate || holdsSecretText(snapshot, bytes.subarray(0, limits.stringBytes))) return REDACTED;
  const room = Math.max(0, Math.min(limits.stringBytes, snapshot.maxBytes - snapshot.bytes));
  snapshot.bytes += Math.min(bytes.length, room);
  if (bytes.length <= room) return bytes.slice();
  // Bytes have no way to carry a mark, so the cut ones are wrapped.
  return snapshot.markMap(toFields(["bytes"], [bytes.slice(0, room)]), bytes.length - room);
}

function readError(snapshot: Copier, error: Error): Fields {
  return snapshot.insideError((reader) => {
    const properties = reader.properties(error, snapshot.place);
    const fields = toFields(["type"], [snapshot.text(errorType(error))]);
    snapshot.keysMayRepeat = true;
    snapshot.field(fields, "message", reader.message(error, snapshot.place));
    if (!reader.omitsStacks && !reader.traced.has(error) && readProperty(error, "stack") !== undefined) {
      snapshot.field(fields, "stack", reader.stack(error, snapshot.place));
    }
    return snapshot.properties(properties, Object.keys(properties), fields);
  });
}
