/** Throws the error for a wrong option: its name, its value and what is allowed. */
export function invalid(option: string, value: unknown, allowed: string): never {
  throw new TypeError(`spanlog: ${option} must be ${allowed}; got ${describe(value)}`);
}

function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 100));
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}

export function checkObject(option: string, value: unknown): void {
  if (typeof value !== "object" || value === null || Array.isArray(value)) invalid(option, value, "an object");
}

/** Throws unless `options` is an object with known keys only, so that a misspelt option is never ignored. */
export function checkKeys(option: string, options: object, known: readonly string[]): void {
  checkObject(option, options);
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) invalid(`each key of ${option}`, key, `one of ${known.join(", ")}`);
  }
}

/** Returns an optional value, having checked its type. */
export function checkType<T>(option: string, value: T, type: "string" | "boolean" | "function"): T {
  return value === undefined || typeof value === type ? value : invalid(option, value, `a ${type}`);
}

/** Returns an optional value, having checked that it is a number above zero. */
export function checkPositive<T extends number | undefined>(option: string, value: T): T {
  const isValid = value === undefined || (typeof value === "number" && value > 0);
  return isValid ? value : invalid(option, value, "a number above 0");
}

/** Returns an optional value, having checked that it is one of `choices`. */
export function checkChoice<const T>(option: string, value: T, choices: readonly T[]): T {
  return value === undefined || choices.includes(value)
    ? value
    : invalid(option, value, `one of ${choices.join(", ")}`);
}

/** Returns a copy of an optional array, having checked each item. */
export function checkList<T>(
  option: string,
  list: readonly T[] | undefined,
  isValid: (item: T) => boolean,
  allowed: string,
): T[] {
  if (list !== undefined && !Array.isArray(list)) invalid(option, list, "an array");
  return Array.from(list ?? [], (item, index) =>
    isValid(item) ? item : invalid(`${option}[${index}]`, item, allowed),
  );
}
