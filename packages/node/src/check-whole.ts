import { invalid } from "@spanlog/core/internal";

/** Returns an optional value, having checked that it is a whole number within the bounds. */
export function checkWhole(option: string, value: number | undefined, min: number, max?: number): number | undefined {
  if (value === undefined || (Number.isSafeInteger(value) && value >= min && value <= (max ?? value))) return value;
  return invalid(option, value, `a whole number ${max === undefined ? `of ${min} or more` : `from ${min} to ${max}`}`);
}
