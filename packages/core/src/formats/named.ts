import { invalid } from "../base/options.ts";
import { ecsFormat } from "./ecs.ts";
import type { Format } from "./format.ts";
import { gcpFormat } from "./gcp.ts";
import { jsonFormat } from "./json.ts";
import { logfmtFormat } from "./logfmt.ts";
import { prettyFormat } from "./pretty.ts";

/** A format, or the name of a built-in one with its default options. */
export type FormatInput = "json" | "pretty" | "logfmt" | "ecs" | "gcp" | Format;

/** The format that a sink's `format` option names. `color` is for `pretty`. */
export function resolveFormat(input: FormatInput, color = false): Format {
  if (typeof input === "function") return input;
  const named = {
    json: jsonFormat,
    pretty: () => prettyFormat({ color }),
    logfmt: logfmtFormat,
    ecs: ecsFormat,
    gcp: gcpFormat,
  };
  if (!Object.hasOwn(named, input)) invalid("format", input, `${Object.keys(named).join(", ")} or a function`);
  return named[input]();
}
