import {
  type AnyObject,
  checkKeys,
  checkList,
  invalid,
  isError,
  parsePath,
  readProperty,
  UNREADABLE,
} from "@spanlog/core/internal";
import { copyOf, isObject } from "../arguments.ts";
import { chooserOf, contentsOf } from "./contents.ts";
import type { Redaction } from "./types.ts";

/** Gives the value with its paths censored. Only the objects on the way to a match are copied. */
export type Redactor = <T>(value: T) => T;

/** Two paths in one string, or an empty key. */
const MISTAKE = /,|\.\.|\[(""|''|``)?\]/;

type Censor = (value: unknown, path: string[]) => unknown;
type Path = readonly string[];

function assign(target: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** A copy of the same kind, so that it is still logged as an error, a request and so on. */
function clone(source: AnyObject): AnyObject {
  if (Array.isArray(source)) return source.slice() as never;
  const copy = Object.setPrototypeOf(copyOf(source), Object.getPrototypeOf(source));
  if (!isError(source)) return copy;
  for (const key of ["name", "message", "stack", ...Object.getOwnPropertyNames(source)]) {
    if (!Object.hasOwn(copy, key)) assign(copy, key, readProperty(source, key), false);
  }
  return copy;
}

/** The keys that begin the path, each with what then remains of it. A key with dots in it takes several steps. */
function stepsInto(source: AnyObject, path: Path): [key: string, rest: Path][] {
  if (path[0] === "*") {
    const keys = isError(source) ? Object.getOwnPropertyNames(source) : Object.keys(source);
    return keys.map((key) => [key, path.slice(1)]);
  }
  const steps: [string, Path][] = [];
  // pino writes an error's name as `type`.
  if (path[0] === "type" && isError(source) && !Object.hasOwn(source, "type")) steps.push(["name", path.slice(1)]);
  for (let length = 1, key = path[0] ?? ""; length <= path.length; key += `.${path[length++]}`) {
    if (Object.hasOwn(source, key) && !(key === "length" && Array.isArray(source)))
      steps.push([key, path.slice(length)]);
  }
  return steps;
}

function censorKeys(source: AnyObject, path: Path, trail: Path, censor: Censor): AnyObject {
  let result = source;
  for (const [key, rest] of stepsInto(source, path)) {
    const value = readProperty(source, key);
    const censored = censorAt(value, rest, [...trail, key], censor);
    if (Object.is(censored, value)) continue;
    if (result === source) result = clone(source);
    assign(result, key, censored, !isError(source) || Object.prototype.propertyIsEnumerable.call(source, key));
  }
  return result;
}

function censorAt(value: unknown, path: Path, trail: string[], censor: Censor): unknown {
  try {
    if (path.length === 0) return censor(value, trail);
    if (!isObject(value) || ArrayBuffer.isView(value)) return value;
    const result = censorKeys(value, path, trail, censor);
    const contents = result === value ? contentsOf(value) : undefined;
    if (contents === value || !isObject(contents)) return result;
    const censored = censorKeys(contents, path, trail, censor);
    if (censored === contents) return value;
    if (!isError(value)) return censored;
    const error = clone(value);
    assign(error, chooserOf(value) ?? "toJSON", () => censored, false);
    return error;
  } catch {
    // What could not be censored must not be shown.
    return UNREADABLE;
  }
}

/** pino's `redact` option as a function. Throws for a path that could never match. */
export function compileRedaction(option: Redaction): Redactor {
  const options = (Array.isArray(option) ? { paths: option } : option) as Exclude<Redaction, Path>;
  checkKeys("redact", options, ["paths", "censor", "remove"]);
  const { paths: given = invalid("redact.paths", undefined, "an array"), censor = "[Redacted]", remove } = options;
  const isPath = (path: string): boolean =>
    typeof path === "string" && parsePath(path).length > 0 && !MISTAKE.test(path);
  const paths = checkList("redact.paths", given, isPath, 'a path such as a.b["c-d"] or a[*].b').map(parsePath);
  const replace: Censor = remove === true ? () => undefined : typeof censor === "function" ? censor : () => censor;
  return <T>(value: T): T => paths.reduce<unknown>((rest, path) => censorAt(rest, path, [], replace), value) as T;
}
