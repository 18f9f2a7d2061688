import type { LogAttributes } from "@spanlog/core";
import { isMap, valueText } from "@spanlog/core/internal";

export type Pair = [name: string, text: string];

/** Attributes for a log that has only names and text: nested maps become dotted names, and arrays JSON. */
export function flatten(attributes: LogAttributes, prefix = "", pairs: Pair[] = []): Pair[] {
  for (const [key, value] of Object.entries(attributes)) {
    if (isMap(value) && Object.keys(value).length > 0) flatten(value, `${prefix}${key}.`, pairs);
    else pairs.push([prefix + key, valueText(value)]);
  }
  return pairs;
}
