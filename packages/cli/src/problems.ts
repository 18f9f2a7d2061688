import type { SearchProblem } from "@spanlog/search";
import { counted, EXIT, tell } from "./terminal.ts";

const SHOWN_PER_FILE = 10;

/** Tells of what could not be read, without letting a noisy file bury the results. */
export class Problems {
  unreadableFiles = 0;
  private readonly linesByFile = new Map<string, number>();

  readonly note = ({ file, line, message }: SearchProblem): void => {
    if (line === undefined) {
      this.unreadableFiles++;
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
    process.exitCode = this.unreadableFiles > 0 ? EXIT.trouble : hasFound ? EXIT.found : EXIT.nothing;
  }
}
