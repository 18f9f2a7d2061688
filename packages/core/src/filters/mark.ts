import { type Entry, fieldsOf } from "../record/entry.ts";
import { mergeFields, toFields, type Value } from "../values/value.ts";

/** A copy of an entry with one more attribute, of spanlog's own. */
export function withMark(entry: Entry, key: string, value: Value, status: Entry["status"] = entry.status): Entry {
  const bindings = entry.bindings?.fields.keys.includes(key) ? undefined : entry.bindings;
  const fields = mergeFields(bindings ? entry.fields : fieldsOf(entry), toFields([key], [value]));
  return { ...entry, bindings, fields, status, record: undefined };
}
