import { escapeControls } from "../base/escape.ts";
import { checkKeys, checkList, invalid } from "../base/options.ts";
import type { LogRecord } from "../record/record.ts";
import { valueText } from "../values/json-value.ts";
import { defineFormat, type Format } from "./format.ts";
import { pairText, rawText, valueAt } from "./parts.ts";
import { type TimeOptions, timeFormatter } from "./time.ts";

type Field = (record: LogRecord) => string | undefined;

const FIELDS: Record<string, Field> = {
  level: (record) => record.level,
  LEVEL: (record) => record.level.toUpperCase(),
  logger: (record) => record.logger,
  message: (record) => record.message,
  trace_id: (record) => record.traceId,
  span_id: (record) => record.spanId,
  event: (record) => record.event,
  tags: (record) => record.tags?.join(","),
  attributes: ({ attributes }) =>
    Object.entries(attributes)
      .map(([key, value]) => `${pairText(key)}=${pairText(value)}`)
      .join(" "),
};

function fieldNamed(name: string, timeText: (time: number) => string): Field {
  if (name === "time") return (record) => timeText(record.time);
  if (name.startsWith("attributes.")) {
    return ({ attributes }) => {
      const value = valueAt(attributes, name.slice("attributes.".length));
      return value === undefined ? undefined : valueText(value);
    };
  }
  const known = Object.hasOwn(FIELDS, name) ? FIELDS[name] : undefined;
  return known ?? invalid("a template's field", name, `time, ${Object.keys(FIELDS).join(", ")} or attributes.<path>`);
}

/**
 * One line a record, from a template such as `"{time} {LEVEL} {logger}: {message}"`, or from a list of field names
 * whose values are joined by spaces. The fields are `time` (ISO by default), `level`, `LEVEL`, `logger`, `message`,
 * `trace_id`, `span_id`, `event`, `tags`, `attributes` and `attributes.<path>`. An absent one is empty.
 */
export function templateFormat(template: string | readonly string[], options: TimeOptions = {}): Format {
  checkKeys("the options of templateFormat", options, ["time", "timeZone"]);
  const timeText = timeFormatter({ ...options, time: options.time ?? "iso" });
  const field = (name: string): Field => {
    const read = fieldNamed(name, timeText);
    return (record) => escapeControls(read(record) ?? "");
  };
  const isList = typeof template !== "string";
  const parts: Field[] = isList
    ? checkList("the template", template, (name) => typeof name === "string", "a field's name").map(field)
    : template.split(/\{([^{}\s"]+)\}/).map((text, index) => (index % 2 === 1 ? field(text) : () => text));
  return defineFormat(
    (record) =>
      rawText(record) ??
      parts
        .map((part) => part(record))
        .filter(Boolean)
        .join(isList ? " " : ""),
  );
}
