import { escapeControls } from "@spanlog/core/internal";

/** One thing that the doctor has found. Only a `problem` changes the exit code. */
export interface Finding {
  readonly verdict: "ok" | "note" | "problem";
  readonly text: string;
  readonly details?: readonly string[];
  /** What to change. */
  readonly advice?: string | undefined;
}

const INDENT = " ".repeat(11);

/** Findings under a heading. Advice that several share is given once, after the last of them. */
export function section(title: string, findings: readonly Finding[]): string {
  const lines = findings.flatMap(({ verdict, text, details = [], advice }, index) => {
    const isRepeated = findings[index + 1]?.advice === advice;
    const more = advice && !isRepeated ? [...details, `→ ${advice}`] : details;
    return [`  ${verdict.padEnd(9)}${text}`, ...more.map((line) => INDENT + line)];
  });
  // Servers and package.json files have had a say in the text.
  return lines.length === 0 ? "" : `${[title, ...lines.map((line) => escapeControls(line))].join("\n")}\n\n`;
}
