import { normalize } from "node:path";
import type { SearchProblem } from "@spanlog/search";
import { counted, EXIT, tell } from "./terminal.ts";

const SHOWN_PER_FILE = 10;

/** Tells of what could not be read, without letting a noisy file bury the results. */
export class Problems {
  unreadableFiles = 0;
  /** Files in a format that is not read, which came with a folder or a log and were not named themselves. */
  foreignFiles = 0;
  private readonly named: Set<string>;
  private readonly linesByFile = new Map<string, number>();

  constructor(paths: readonly string[]) {
    this.named = new Set(paths.map((path) => normalize(path)));
  }

  readonly note = ({ file, line, message, kind }: SearchProblem): void => {
    if (kind === "note") {
      tell(message);
      return;
    }
    if (line === undefined) {
      if (kind === "format" && !this.named.has(normalize(file))) this.foreignFiles++;
      else this.unreadableFiles++;
      tell(message);
      return;
    }
    const count = (this.linesByFile.get(file) ?? 0) + 1;
    this.linesByFile.set(file, count);
    if (count <= SHOWN_PER_FILE) tell(message);
    else if (count === SHOWN_PER_FILE + 1) tell(`${file}: further lines with problems are only counted`);
  };

  get lines(): number {
    return [...this.linesByFile.values()].reduce((sum, count) => sum + count, 0);
  }

  /** Gives the totals that were held back, and sets the exit code. */
  conclude(hasFound: boolean): void {
    for (const [file, count] of this.linesByFile) {
      if (count > SHOWN_PER_FILE) tell(`${file}: ${counted(count, "line")} had problems`);
    }
    // "No match" would be a claim about files that were not read.
    const isTrouble = this.unreadableFiles > 0 || (this.foreignFiles > 0 && !hasFound);
    process.exitCode = isTrouble ? EXIT.trouble : hasFound ? EXIT.found : EXIT.nothing;
  }
}
