import { cleanName } from "./text.ts";
import { emptyFields, type Fields, isFields, shapeOf, type Value } from "./value.ts";

const isContainer = (value: Value): value is Fields | Value[] => Array.isArray(value) || isFields(value);

/** Longer keys are cut, or each of thousands of values could repeat a path of kilobytes. */
const LONG_KEY = 256;

/** The keys of a map that is at `path`, if they are worth keeping: the engine must look up a joined string anew. */
function dottedKeys(fields: Fields, path: string): readonly string[] | undefined {
  const shape = shapeOf(fields);
  if (!shape || path.length > LONG_KEY) return undefined;
  shape.dotted ??= { path, keys: fields.keys.map((key) => `${path}.${key}`) };
  return shape.dotted.path === path ? shape.dotted.keys : undefined;
}

/**
 * Offers each value to `take` under its dotted key, shallow ones first, for as long as there is room. A map or an
 * array that `take` turns down is opened, and its own values are offered in turn, an array's under their indexes.
 */
export function walkDotted(
  fields: Fields,
  take: (key: string, value: Value) => boolean,
  hasRoom: () => boolean = () => true,
): void {
  const containers: { path: string; container: Fields | Value[] }[] = [{ path: "", container: fields }];
  for (let at = 0; at < containers.length; at++) {
    const { path, container } = containers[at] as (typeof containers)[number];
    const map = Array.isArray(container) ? undefined : container;
    const values = map ? map.values : (container as Value[]);
    const known = map && (at === 0 ? map.keys : dottedKeys(map, path));
    for (let index = 0; index < values.length && hasRoom(); index++) {
      const value = values[index] as Value;
      const key = known ? (known[index] as string) : `${path}.${map ? map.keys[index] : index}`;
      if (!take(key, value) && isContainer(value)) containers.push({ path: key, container: value });
    }
  }
}

const isNested = (value: Value): boolean => (Array.isArray(value) ? value.some(isContainer) : isFields(value));

/**
 * The same values with no map, and no array inside another, under dotted keys. An empty map is the text `{}`, and
 * keys that end up equal are numbered. Fields that are flat already are returned as they are.
 */
export function flattenFields(fields: Fields): Fields {
  if (!fields.values.some(isNested)) return fields;
  const flat = emptyFields();
  const taken = new Set<string>();
  walkDotted(fields, (path, value) => {
    const isEmptyMap = isFields(value) && value.keys.length === 0;
    if (isNested(value) && !isEmptyMap) return false;
    const name = path.length > LONG_KEY ? cleanName(path) : path;
    let key = name;
    for (let number = taken.size + 1; taken.has(key); number++) key = `${name}#${number}`;
    taken.add(key);
    flat.keys.push(key);
    flat.values.push(isEmptyMap ? "{}" : value);
    return true;
  });
  return flat;
}
