// Makes a snapshot smaller after the fact, with the marks that the limits leave. A map stays a map, and an array an array.
import { cutText, utf8Length } from "./text.ts";
import { emptyFields, type Fields, isFields, setField, TRUNCATED, type Value } from "./value.ts";

const SCALAR_WEIGHT = 8;
/** Quotes, colons and commas. */
const ITEM_WEIGHT = 4;
/** A value cut shorter than this would say nothing, so later values are left out instead. */
const LEAST_SHARE = 128;

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
const omittedMark = (count: number): string => `[truncated: ${count} more]`;

/** Roughly the bytes of a value as text. */
export function weigh(value: Value): number {
  if (typeof value === "string") return utf8Length(value) + ITEM_WEIGHT;
  if (value instanceof Uint8Array) return value.length + ITEM_WEIGHT;
  if (Array.isArray(value)) return sum(value.map(weigh)) + ITEM_WEIGHT;
  return isFields(value) ? weigh(value.keys) + weigh(value.values) : SCALAR_WEIGHT;
}

/** The most that any one may have if all are to fit in `budget`, where the lighter ones keep all of theirs. */
function fairShare(weights: number[], budget: number): number {
  let left = budget;
  for (const [index, weight] of [...weights].sort((light, heavy) => light - heavy).entries()) {
    const share = left / (weights.length - index);
    if (weight > share) return Math.floor(share);
    left -= weight;
  }
  return Infinity;
}

/** Keeps whole items from the start. Only the first is ever cut, if it is too heavy by itself. */
function shrinkArray(items: Value[], budget: number): Value[] {
  const kept: Value[] = [];
  let left = budget;
  for (const item of items) {
    left -= weigh(item);
    if (left < 0 && kept.length > 0) return [...kept, omittedMark(items.length - kept.length)];
    kept.push(left < 0 ? shrink(item, budget) : item);
  }
  return kept;
}

/** Cuts the heaviest values to an equal share of `budget`. Where there are too many for that, the last are left out. */
export function shrinkFields({ keys, values }: Fields, budget: number): Fields {
  const weights = values.map(weigh);
  const share = Math.max(fairShare(weights, budget - weigh(keys)), LEAST_SHARE);
  const kept = emptyFields();
  let left = budget;
  for (const [index, key] of keys.entries()) {
    left -= weigh(key) + Math.min(weights[index] as number, share);
    if (left < 0 && index > 0) break;
    kept.keys.push(key);
    kept.values.push(shrink(values[index] as Value, share));
  }
  return kept;
}

function shrink(value: Value, budget: number): Value {
  if (weigh(value) <= budget) return value;
  if (typeof value === "string") return cutText(value, budget - ITEM_WEIGHT);
  if (Array.isArray(value)) return shrinkArray(value, budget);
  // The start of some bytes would pass for the whole.
  if (!isFields(value)) return TRUNCATED;
  const kept = shrinkFields(value, budget);
  const omitted = value.keys.length - kept.keys.length;
  if (omitted > 0) setField(kept, TRUNCATED, omittedMark(omitted));
  return kept;
}
