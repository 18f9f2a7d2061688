// Finds credentials inside text. Every repeat below is bounded, or cannot fail and is then skipped over, so that
// hostile text costs linear time.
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
const EQUALS = /=(?<=([?&#]|; ?)?([\w.%[\]-]{1,64})(\\?["']| )?.)((?<= =) )?/g;
const COLON = /(?:(?<=["']):|:(?= ))(?<=(\n|nexpected )?([\w.-]{1,64})(\\?["']| )?.)( )?/g;

const IN_URL = /[^\s&#;?"']+/y;
const QUOTED = /\\".*?(\\"|$)|"([^"\\\n]|\\.|"")*"?|'([^'\\\n]|\\.|'')*'?/my;
/** In `a=1;password=two words;b=2` only a semicolon ends a value. */
const IN_LIST = /(\{([^}\n]|\}\})*\}?)?[^;\n"]*/y;
const BEFORE_NEXT_PAIR = /[^;\n"]{1,128}; ?\w[\w ]{0,32}=/y;
/** Punctuation ends a bare value only before a space or another pair. */
const BARE = /(\{[^}\n]*\}?|\[[^\]\n]*\]?)?([^\s&;,"'}]|[&;,}](?![\s"'\\,}]|[\w.%[\]-]{1,64}=|$))*/y;
/** Booleans, nothing, and the placeholders of SQL. */
const NO_SECRET = /^(true|false|null|undefined|\?|\$\d\d?)[\])}.]*$|^$/i;
/** After `token: ` comes prose more often than a secret, unless it is quoted or is long and has a digit. */
const LOOKS_SECRET = /^\\?["']|^(?!\w+:\/\/.*\[redacted)(?=.*\d).{6}/;

const CREDENTIAL_HEADER = /\b((?:[Aa]uthorization|[Cc]ookie): )([^\r\n"']{1,8192})/g;
const PROSE = /^[A-Za-z][a-z ,.]*$/;
/** A plain word that is no longer than "authentication" is prose. */
const AUTH_SCHEME = /\b(Bearer |Basic )(?![A-Za-z][a-z]{1,13}(?![\w+/~]|[.=-][\w=]))[\w.~+/=-]{6,}/g;

const NOT_PLAIN = /[=@\n\u0080-\uffff]/;

/** Whether `text` is ASCII and lacks what any rule needs in order to find a secret outside an error. */
export function isPlainText(text: string): boolean {
  if (text.length > 24) return !NOT_PLAIN.test(text) && !text.includes(PEM_START);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f || code === 0x3d || code === 0x40) return false;
  }
  return true;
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

/** Masks `key: value`: JSON, inspected objects and headers. */
function maskLabelled(text: string, isSensitive: KeyTest): string {
  return maskAfter(COLON, text, ({ 1: before, 2: key = "", 3: keyEnd }, read) => {
    // "Unexpected token: 'x'" is a parser's.
    if (before === "nexpected " || !isSensitive(key, false)) return undefined;
    const isHeader = before === "\n" && key.includes("-");
    const isData = keyEnd?.trim() && read(/[\d[{-]/y);
    const value = read(QUOTED) || read(isData ? BARE : /[^\s&;,"']{1,4096}/y);
    return isHeader || isData || LOOKS_SECRET.test(value) ? value : undefined;
  });
}

const maskHeader = (whole: string, name: string, value: string): string =>
  PROSE.test(value) ? whole : name + REDACTED;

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
  text = text.replace(CREDENTIAL_HEADER, maskHeader).replace(AUTH_SCHEME, (_whole, scheme) => scheme + REDACTED);
  return maskLabelled(text, isSensitive);
}
