// Rules out, without parsing them, the lines that cannot hold some text. It may let through any number of others.
import { RENAMED_KEYS } from "../records/dialects.ts";
import { JOURNAL_TIME } from "../records/journal.ts";
import type { Undecoded } from "./join.ts";

/** For a block of lines: a test that each line which may hold the text passes, or undefined if none may. */
export type Sieve = (block: Undecoded) => ((line: Undecoded) => boolean) | undefined;

/** A stretch of text that every logger writes as it is, or in a way that `DISGUISES` finds. */
const PLAIN_RUN = /[\w@ =./:\u00c0-\u02ff\u0370-\ud7ff-]+/g;
const SHORTEST_RUN = 3;
/** Text that a record may have although its line does not. */
const MADE_UP = [...RENAMED_KEYS, "error", "null"];
const NUMERAL = /^[\d.e-]+$/;

interface Disguise {
  /** Quick to look for. */
  readonly mark: string;
  readonly pattern: RegExp;
}

/** How a line may spell text otherwise. Lines that do so are always parsed. */
const DISGUISES: Disguise[] = [
  // Escapes of printable ASCII and of colour codes, and of the two other letters whose lower case is ASCII.
  { mark: "\\", pattern: /\\(?:x|U|u00[2-7]|u001b|u212a|u0130)/i },
  { mark: "\xe2\x84\xaa", pattern: /\xe2\x84\xaa/ },
  { mark: "\xc4\xb0", pattern: /\xc4\xb0/ },
  // A colour code in the middle of the text is dropped; those of a prefix come before the record.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it finds them
  { mark: "\x1b", pattern: /\x1b(?<=[{=][^\x1b\n]*\x1b)/ },
  { mark: JOURNAL_TIME.slice(2, 10), pattern: new RegExp(JOURNAL_TIME) },
];
const ESCAPED_LETTERS: Disguise = { mark: "\\u", pattern: /\\u/ };
/** A number reads differently if it has an exponent, more digits than a double, or two halves. */
const OTHER_NUMERALS: Disguise[] = [
  { mark: "", pattern: /\d[eE][+-]?\d{1,3}[,}\]\s]/ },
  // Spelt out, the digits let the engine skip ahead, which is three times as fast as a count in braces.
  { mark: "", pattern: /(?:\.\d\d\d\d\d\d\d\d|\d\d\d\d\d\d\d\d\d\.)\d*(?<=[\d.]{17})/ },
  { mark: "low", pattern: /low\\*"/ },
];

const bytesPattern = (character: string): string => Buffer.from(character).toString("hex").replace(/../g, "\\x$&");

/** The characters beyond ASCII that have each lower case. */
function upperCases(): Map<string, string[]> {
  const found = new Map<string, string[]>([["ς", ["Σ"]]]);
  for (let code = 0x80; code <= 0xffff; code++) {
    const character = String.fromCharCode(code);
    const lower = character.toLowerCase();
    if (lower !== character) found.set(lower, [...(found.get(lower) ?? []), character]);
  }
  return found;
}

function patternOf(run: string, isAscii: boolean): RegExp {
  const uppers = isAscii ? undefined : upperCases();
  const parts = [...run].map((character) => {
    if (character === "/") return String.raw`\\{0,4}/`;
    if (character < "\x80") return character;
    return `(?:${[character, ...(uppers?.get(character) ?? [])].map(bytesPattern).join("|")})`;
  });
  // A dot may also be what joins the keys of nested maps, or the parts of a logger's name.
  return new RegExp(parts.join("").replaceAll(".", String.raw`(?:\.|\\*"[\s:,{\\"]+)`), "i");
}

function longestRun(text: string): string | undefined {
  const runs = (text.toLowerCase().match(PLAIN_RUN) ?? []).map((run) => run.slice(0, 200).replace(/^[:/]+/, ""));
  return runs
    .filter((run) => Buffer.byteLength(run) >= SHORTEST_RUN && !MADE_UP.some((word) => word.includes(run)))
    .filter((run) => !(NUMERAL.test(run) && /^[\d.-]*e-?\d*$|^-?0?\.?0{3}/.test(run)))
    .sort((a, b) => b.length - a.length)[0];
}

/** A sieve for records that hold all these texts, in any case. Undefined if none of them can be looked for. */
export function sieveFor(texts: readonly string[], traceId?: string): Sieve | undefined {
  const [run] =
    traceId && traceId.length >= SHORTEST_RUN
      ? [traceId]
      : texts.flatMap((text) => longestRun(text) ?? []).sort((a, b) => b.length - a.length);
  if (run === undefined) return undefined;
  const isAscii = Buffer.byteLength(run) === run.length;
  const disguises = [
    { mark: "", pattern: patternOf(run, isAscii) },
    ...DISGUISES,
    ...(isAscii ? [] : [ESCAPED_LETTERS]),
    ...(run !== traceId && NUMERAL.test(run) ? OTHER_NUMERALS : []),
  ];
  return (block) => {
    const present = disguises.filter(({ mark, pattern }) => block.includes(mark) && pattern.test(block));
    return present.length > 0 ? (line) => present.some(({ pattern }) => pattern.test(line)) : undefined;
  };
}
