// Finds credentials inside text. Every repeat below is bounded, or cannot fail and is then skipped over, so that
// hostile text costs linear time.
import { codeAt, lengthOf } from "../base/characters.ts";
import { utf8Length } from "./text.ts";
import { REDACTED } from "./value.ts";

/** The start of a private key, and of any other PEM block. */
const PEM_START = "-----BEGIN";
/** A heading that no base64 follows is prose. A key that was cut short ends with the text, or at a stack's frames. */
const PRIVATE_KEY =
  /-----BEGIN[^-]{1,30}PRIVATE[^-]{4,20}-----(?=.{0,300}?[A-Za-z\d+/]{20}).*?(-----END[^-]{1,60}-----|(?=\n {4}at )|$)/gs;

/** After a port or a drive letter, an `@` belongs to the path or the query. */
const URL_PASSWORD =
  /(:\/\/[^\s/:?#"[]{0,256}:)(?!\d{1,5}[?#][^\s@=]{0,64}=)(?:[^\s/"]{1,1024}|(?!\d{0,5}[/\\,?#])[^\s"@]{1,128})@/g;
const URL_TOKEN = /(:\/\/)[\w.~%+=-]{20,1024}@/g;

// These start at the separator and look back for the key, which is far cheaper than trying every word of a stack.
const EQUALS = /=(?<=([?&#]|; ?)?(\w{1,16} [Kk]ey|[\w.%[\]-]{1,64})(\\?["']| {1,16})?.)((?<= =) +)?/g;
const COLON = /(?:(?<=["']):|:(?=[ "']))(?<=(\n|nexpected )?([\w.-]{1,64})(\\?["'] ?| )?.)( )?/g;

/** `encodeURIComponent` leaves an apostrophe as it is. */
const IN_URL = /([^\s&#;?"']|'(?=[\w%]))+/y;
const QUOTED = /\\".*?(\\"|$)|"([^"\\\n]|\\.|"")*"?|'([^'\\\n]|\\.|'')*'?/my;
/** In `a=1;password=two words;b=2` only a semicolon ends a value. */
const IN_LIST = /(\{([^}\n]|\}\})*\}?)?([^;\n"]|"(?=\w))*/y;
const BEFORE_NEXT_PAIR = /[^;\n"]{1,128}; ?\w[\w ]{0,32}=/y;
/** Punctuation ends a bare value only before a space or another pair. */
const BARE = /(\{[^}\n]*\}?|\[[^\]\n]*\]?)?([^\s&;,"'}]|["'](?=\w)|[&;,}](?![\s"'\\,}]|[\w.%[\]-]{1,64}=|$))*/y;
/** Inside a map or an array: escapes and strings, whose brackets do not count, then brackets and a stack's frames. */
const NESTING = /\\.|"([^"\\\n]|\\.)*"?|'([^'\\\n]|\\.)*'?|([[{])|([\]}])|(\n +at )/g;
/** Booleans, nothing, and the placeholders of SQL. */
const NO_SECRET = /^(true|false|null|undefined|\?|\$\d\d?)[\])}.]*$|^$/i;
/** After `token: ` comes prose more often than a secret, unless it is quoted or is long and has a digit. */
const LOOKS_SECRET = /^\\?["']|^(?!\w+:\/\/.*\[redacted)(?=.*\d).{6}/;

const CREDENTIAL_HEADER = /\b([Aa]uthorization|[Cc]ookie): ((?:="\w[^\r\n"]{0,1024}"|[^\r\n"'])+)/g;
const PROSE = /^[A-Za-z][a-z ,.]*$/;
/** A plain word that is no longer than "authentication" is prose, and so is a short one that cannot be base64. */
const AUTH_SCHEME =
  /\b(Bearer |Basic (?=(?:[\w+/=]{4}){2,4}(?![\w+/=-])|\S{20}))(?![A-Za-z][a-z]{1,13}(?![\w+/~]|[.=-][\w=]))[\w.~+/=-]{6,}/g;

const NOT_PLAIN = /[=@\n]|-----BEGIN/;
/** No private key and no query's parameters fit in so few characters. */
const SHORT_TEXT = 23;

/** The bytes of `text` as UTF-8, if it lacks what any rule needs in order to find a secret outside an error. Else -1. */
export function bytesIfPlain(text: string): number {
  const length = lengthOf(text);
  if (length > SHORT_TEXT) return NOT_PLAIN.test(text) ? -1 : utf8Length(text);
  let bits = 0;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code === 0x3d || code === 0x40) return -1;
    bits |= code;
  }
  return bits < 0x80 ? length : utf8Length(text);
}

/** Whether a key names a secret, where it is the name of a URL's parameter or elsewhere. */
export type KeyTest = (key: string, isParameter: boolean) => boolean;

/** Gives the secret that follows a separator, if there is one. `read` matches a pattern at its start. */
type SecretFinder = (match: RegExpExecArray, read: (pattern: RegExp) => string) => string | undefined;

function maskAfter(separator: RegExp, text: string, findSecret: SecretFinder): string {
  let masked = "";
  let copied = 0;
  let start = 0;
  const read = (pattern: RegExp): string => {
    pattern.lastIndex = start;
    return pattern.exec(text)?.[0] ?? "";
  };
  for (;;) {
    separator.lastIndex = start;
    const match = separator.exec(text);
    if (!match) return masked + text.slice(copied);
    start = separator.lastIndex;
    const secret = findSecret(match, read);
    if (secret === undefined || NO_SECRET.test(secret)) continue;
    masked += text.slice(copied, start) + REDACTED;
    copied = start += secret.length;
  }
}

/** Masks `key=value`: a URL's parameters, forms, and connection strings such as ADO.NET's, ODBC's and libpq's. */
function maskPairs(text: string, isSensitive: KeyTest, isFromError: boolean): string {
  // A form or a bare query starts with a parameter.
  const mayBeForm = isFromError || text.includes("&");
  return maskAfter(EQUALS, text, ({ 1: before, 2: key = "", index }, read) => {
    const isInUrl = before === "?" || before === "&" || before === "#";
    const isInList = before?.[0] === ";";
    if (!isSensitive(key, isInUrl || before === ";" || (mayBeForm && index === key.length))) return undefined;
    if (isInUrl) return read(IN_URL);
    return read(QUOTED) || read(isInList || read(BEFORE_NEXT_PAIR) ? IN_LIST : BARE);
  });
}

/** The map or array that opens at `start`. One that never closes ends with the text, or at a stack's frames. */
function nestedAt(text: string, start: number): string {
  let depth = 0;
  NESTING.lastIndex = start;
  for (const { 3: opens, 4: closes, 5: frames, index } of text.matchAll(NESTING)) {
    if (opens) depth++;
    if (frames || (closes && --depth === 0)) return text.slice(start, closes ? index + 1 : index);
  }
  return text.slice(start);
}

/** Masks `key: value`: JSON, inspected objects and headers. */
function maskLabelled(text: string, isSensitive: KeyTest): string {
  return maskAfter(COLON, text, ({ 0: separator, 1: before, 2: key = "", 3: keyEnd, index }, read) => {
    // "Unexpected token: 'x'" is a parser's.
    if (before === "nexpected " || !isSensitive(key, false)) return undefined;
    const isHeader = before === "\n" && key.includes("-");
    const isJson = keyEnd?.trim();
    if (read(isJson ? /[[{]/y : /[[{]\s/y)) return nestedAt(text, index + separator.length);
    const isData = isJson && read(/[\d-]/y);
    const value = read(QUOTED) || read(isData ? BARE : /[^\s&;,"']{1,4096}/y);
    return isHeader || isData || LOOKS_SECRET.test(value) ? value : undefined;
  });
}

/**
 * Masks private keys, the credentials of URLs, and `password=…`. In an error's text it also masks what errors tend to
 * quote: `"token":"…"`, headers and `Bearer …`.
 */
export function maskCredentials(input: string, isSensitive: KeyTest, isFromError: boolean): string {
  // Most text holds none, and each test costs far less than its search.
  let text = input.includes(PEM_START) ? input.replace(PRIVATE_KEY, REDACTED) : input;
  if (text.includes("@")) text = text.replace(URL_PASSWORD, `$1${REDACTED}@`).replace(URL_TOKEN, `$1${REDACTED}@`);
  if (text.includes("=")) text = maskPairs(text, isSensitive, isFromError);
  if (!isFromError) return text;
  text = text.replace(CREDENTIAL_HEADER, (whole, name, value) =>
    PROSE.test(value) || !isSensitive(name, false) ? whole : `${name}: ${REDACTED}`,
  );
  if (isSensitive("authorization", false)) text = text.replace(AUTH_SCHEME, `$1${REDACTED}`);
  return maskLabelled(text, isSensitive);
}
