// Reads the fields of a request, whichever encoding it came in. A field of the wrong type is refused by name.

/** A request that breaks OTLP's rules. The message names the cause, and is safe to print. */
export class MalformedOtlp extends Error {}

/** A sender's text as part of a message: short, quoted, and printable ASCII, since it may reach a terminal. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}...` : text).replace(/[^ -~]/g, "?");
}

/** A parsed JSON object, or a decoded protobuf message. */
export type Message = Record<string, unknown>;

/** How deep values may nest. Protobuf decoders stop at 100 messages, and a level of a map takes three. */
export const MAX_DEPTH = 30;
/** Names are copied into every item that they cover, so they are cut. */
const MAX_NAME_LENGTH = 1000;
const EMPTY: Message = Object.freeze({});

export const tooDeep = (): MalformedOtlp => new MalformedOtlp(`a value is nested more than ${MAX_DEPTH} levels deep`);

export function wrongType(key: string, expected: string, found: unknown): MalformedOtlp {
  const kind = Array.isArray(found) ? "an array" : "an object";
  const shown = typeof found === "string" ? quote(found) : typeof found === "object" && found ? kind : String(found);
  return new MalformedOtlp(`"${key}" must be ${expected}, not ${shown}`);
}

/** The field if it was sent: protobuf messages inherit defaults, and in JSON null means absent. */
export const field = (message: Message, key: string): unknown =>
  Object.hasOwn(message, key) ? (message[key] ?? undefined) : undefined;

export const has = (message: Message, key: string): boolean => field(message, key) !== undefined;

const isMessage = (value: unknown): value is Message =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export function child(message: Message, key: string): Message {
  const value = field(message, key) ?? EMPTY;
  if (!isMessage(value)) throw wrongType(key, "an object", value);
  return value;
}

export function children(message: Message, key: string): Message[] {
  const values = field(message, key) ?? [];
  if (!Array.isArray(values)) throw wrongType(key, "an array", values);
  for (const value of values) if (!isMessage(value)) throw wrongType(`${key}[]`, "an object", value);
  return values;
}

export function text(message: Message, key: string): string {
  const value = field(message, key) ?? "";
  if (typeof value !== "string") throw wrongType(key, "a string", value);
  return value;
}

export const clipName = (value: string): string => value.slice(0, MAX_NAME_LENGTH);
export const name = (message: Message, key: string): string => clipName(text(message, key));

export function integer(message: Message, key: string): bigint {
  const value = field(message, key) ?? 0;
  if (typeof value === "number" && Number.isInteger(value)) return BigInt(value);
  if (typeof value === "string" && /^-?\d{1,20}$/.test(value)) return BigInt(value);
  // The two halves of a 64-bit integer, as protobufjs gives it, and as older JavaScript SDKs wrote it in JSON.
  if (isMessage(value) && Number.isInteger(value.low) && Number.isInteger(value.high))
    return (BigInt(value.high as number) << 32n) | BigInt((value.low as number) >>> 0);
  throw wrongType(key, "an integer", value);
}

/** A number within 2^53, else its digits. */
export function plainInteger(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** A finite number, else "NaN", "Infinity" or "-Infinity". */
export function double(message: Message, key: string): number | string {
  const value = field(message, key) ?? 0;
  const isNumeral = typeof value === "string" && (value === "NaN" || (value !== "" && !Number.isNaN(Number(value))));
  if (typeof value !== "number" && !isNumeral) throw wrongType(key, "a number", value);
  return Number.isFinite(Number(value)) ? Number(value) : String(Number(value));
}

/** An enum's number. JSON written by a general protobuf library has its name instead, which ends in one of `names`. */
export function enumerated(message: Message, key: string, names: readonly string[]): number {
  const value = field(message, key);
  const index = typeof value === "string" ? names.findIndex((end) => value.toLowerCase().endsWith(`_${end}`)) : -1;
  return index >= 0 ? index : Number(integer(message, key));
}

/** Nanoseconds as milliseconds with a fraction; 0 when absent. */
export function time(message: Message, key: string): number {
  const nanos = BigInt.asUintN(64, integer(message, key));
  return Number(nanos / 1_000_000n) + Number((nanos % 1_000_000n) / 1000n) / 1000;
}

/** A trace or span id in lower-case hex, or nothing if it is absent, all zeros or malformed. */
export function id(message: Message, key: string, bytes: 8 | 16): string | undefined {
  const value = field(message, key);
  const hex = value instanceof Uint8Array ? Buffer.from(value).toString("hex") : text(message, key).toLowerCase();
  return hex.length === bytes * 2 && /^[0-9a-f]+$/.test(hex) && /[^0]/.test(hex) ? hex : undefined;
}

export function requiredId(message: Message, key: string, bytes: 8 | 16): string {
  const found = id(message, key, bytes);
  if (!found) throw new MalformedOtlp(`a span's "${key}" must be ${bytes} bytes (in JSON, hex), and not all zeros`);
  return found;
}
