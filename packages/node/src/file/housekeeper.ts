import { rmSync } from "node:fs";
import { after, type Cancel, idle, reasonOf, report, within } from "@spanlog/core/internal";
import { Compression } from "./compress.ts";
import { GZIP, type RotatedFile, rotatedFiles } from "./names.ts";
import { isMisdated } from "./rotate.ts";
import { codeOf } from "./work-file.ts";

export interface Retention {
  readonly path: string;
  readonly maxFiles: number;
  readonly maxAgeDays: number;
  readonly compress: boolean;
}

/** How long a rotated file is left alone, for a process that looked at the path just before the rotation. */
export const SETTLE_MS = 500;
const DAY_MS = 86_400_000;
/** Files grow old, and failed work is worth another try, even while nothing rotates. */
const ROUND_MS = 600_000;
/** Within the time that closing a sink may take. */
const CLOSE_MS = 4000;

/** Prunes and compresses the rotated files of one path, whichever process or run made them. */
export class Housekeeper {
  private readonly retention: Retention;
  private cancelRound: Cancel | undefined;
  private compressing: Promise<void> | undefined;
  private compression: Compression | undefined;
  private isClosed = false;
  private misdated = new Map<string, number>();

  constructor(retention: Retention) {
    this.retention = retention;
  }

  /** Prunes now, and compresses in the background. Never throws. */
  tidy(): void {
    const { maxFiles, maxAgeDays, compress } = this.retention;
    if (maxFiles === Infinity && maxAgeDays === Infinity && !compress) return;
    this.cancelRound?.();
    this.cancelRound = after(ROUND_MS, () => this.tidy());
    const kept = this.prune();
    if (!compress || !kept.some((file) => file.isPlain)) return;
    this.compressing ??= this.compressAll()
      .catch((error) => this.complain("compress", error))
      .finally(() => {
        this.compressing = undefined;
      });
  }

  /** For a process that is ending. The next run compresses that file. */
  interrupt(): void {
    this.compression?.abandon();
  }

  async close(): Promise<void> {
    if (this.compressing) await within(CLOSE_MS, this.compressing);
    this.isClosed = true;
    this.cancelRound?.();
    this.interrupt();
  }

  /** Returns the files that stay. */
  private prune(): RotatedFile[] {
    const { path, maxFiles, maxAgeDays } = this.retention;
    const oldest = Date.now() - maxAgeDays * DAY_MS;
    const files = this.redate(this.attempt(() => rotatedFiles(path)) ?? []);
    return files.filter((file, index) => {
      if (files.length - index <= maxFiles && file.time >= oldest) return true;
      for (const name of [file.path, file.path + GZIP]) this.attempt(() => rmSync(name, { force: true }));
      return false;
    });
  }

  /** A file that is dated in the future counts as having ended a moment before it was first seen here. */
  private redate(files: RotatedFile[]): RotatedFile[] {
    const endedBy = Date.now() - SETTLE_MS;
    this.misdated = new Map(files.filter(isMisdated).map(({ path }) => [path, this.misdated.get(path) ?? endedBy]));
    return files
      .map((file) => ({ ...file, time: this.misdated.get(file.path) ?? file.time }))
      .sort((a, b) => a.time - b.time);
  }

  private async compressAll(): Promise<void> {
    const plainFiles = (): RotatedFile[] => this.prune().filter((file) => file.isPlain);
    for (let files = plainFiles(); files.length > 0; files = plainFiles()) {
      await idle(SETTLE_MS);
      for (const file of files) {
        if (this.isClosed) return;
        this.compression = Compression.begin(this.retention.path);
        if (!this.compression) break;
        try {
          await this.compression.run(file.path);
        } catch (error) {
          // Another process pruned or compressed it first.
          if (codeOf(error) !== "ENOENT") throw error;
        } finally {
          const { compression } = this;
          this.compression = undefined;
          compression.end();
        }
      }
    }
  }

  private attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.complain("prune", error);
      return undefined;
    }
  }

  private complain(action: string, error: unknown): void {
    const { path } = this.retention;
    if (codeOf(error) === "ENOENT") return;
    report(`${action} ${path}`, `cannot ${action} the rotated files of ${path}: ${reasonOf(error)}`, error);
  }
}
