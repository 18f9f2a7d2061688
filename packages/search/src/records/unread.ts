import type { Fields } from "./fields.ts";

/** Text formats that a log file may well be in, and that are not read. */
const TEXT_FORMATS: [name: string, mark: RegExp][] = [
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells binary data from text
  ["binary data, such as protobuf", /[\0-\x06\x0e-\x1a]/],
  ["a web server's access log", /^\S+ \S+ \S+ \[\d\d\/\w{3}\/\d{4}:/],
  ["syslog text", /^(<\d+>|[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d )/],
  ["klog text", /^[IWEF]\d{4} \d\d:\d\d:\d\d/],
  [
    "readable text, as a pretty format writes it",
    /^\[?[\d:.,TZ+ -]{8,40}\]?\s+\[?(TRACE|DEBUG|INFO|WARN|ERROR|FATAL)/i,
  ],
  ["XML", /^<[?\w]/],
  ["CSV", /^("?[\w@.]+"?[,;\t]){2}/],
];

/** The format of a line that is neither JSON nor `key=value` pairs. */
export function textFormatOf(line: string): string {
  const start = line.slice(0, 200);
  return TEXT_FORMATS.find(([, mark]) => mark.test(start))?.[0] ?? "plain text";
}

/** The format of fields that make no record. */
export function fieldsFormatOf(syntax: string, keys: Fields["keys"]): string {
  if (keys.includes("events") && keys.some((key) => /^(next\w*Token|searchedLogStreams)$/.test(key ?? ""))) {
    return "CloudWatch Logs events; print their messages with jq -r '.events[].message'";
  }
  const shown = keys.slice(0, 6).map((key) => key?.slice(0, 30));
  return `${syntax} whose fields are not a known logger's (${shown.join(", ")}${keys.length > 6 ? ", …" : ""})`;
}
