import { toBase64 } from "./text.ts";
import type { LogValue } from "./value.ts";

/** A bigint as a number where that is exact, otherwise as its digits. */
export function narrowBigInt(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** For `JSON.stringify`: spells the values that JSON lacks as the JSON line does. */
export function jsonReplacer(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return narrowBigInt(value);
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  return value instanceof Uint8Array ? toBase64(value) : value;
}

/** A string as it is, and any other logged value as compact JSON. */
export function valueText(value: LogValue): string {
  const simple = jsonReplacer("", value);
  return typeof simple === "string" ? simple : JSON.stringify(simple, jsonReplacer);
}
