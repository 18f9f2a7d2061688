/** Control codes, line separators, and the marks that reverse the direction of text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

const escapeCharacter = (character: string): string =>
  SHORT[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Text that stays on one line and cannot steer a terminal. The escapes are JSON's, so JSON text stays valid. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** Text that keeps its lines, each behind `indent` so that none can pass for a record. */
export function indentLines(text: string, indent: string): string {
  return text
    .split(/\r?\n/)
    .map((line) => indent + escapeControls(line.replaceAll("\t", "    ")))
    .join("\n");
}
