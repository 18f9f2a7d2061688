import { type Entry, fieldsOf } from "../record/entry.ts";
import { mergeFields } from "../values/value.ts";

/** A copy of an entry with a count of spanlog's own as one more attribute. */
export function withCount(entry: Entry, key: string, count: number): Entry {
  const fields = mergeFields(fieldsOf(entry), { keys: [key], values: [count] });
  return { ...entry, bindings: undefined, fields, record: undefined };
}
