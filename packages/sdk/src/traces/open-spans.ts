import { type Span, SpanStatusCode } from "@opentelemetry/api";
import { errorType, monotonicNow, orNothing, reasonOf } from "@spanlog/core/internal";

/** Spans that are never ended must not pile up. One that is forgotten here is still exported if it ends. */
const MAX_OPEN_SPANS = 10_000;
const DELETIONS_A_SET = 64;

/** An application that has lived this long after an uncaught exception has survived it. */
const DYING_MS = 30_000;

/** The spans that have begun, so that the last records of a process point to traces that arrive. */
export class OpenSpans {
  private spans = new Set<Span>();
  private deletions = 0;
  private crash: { readonly type: string; readonly message: string; readonly at: number } | undefined;

  constructor() {
    process.on("uncaughtExceptionMonitor", this.noteCrash);
  }

  add(span: Span): void {
    this.spans.add(span);
    // Forgetting the older half at once keeps each call cheap.
    if (this.spans.size > MAX_OPEN_SPANS) this.spans = new Set([...this.spans].slice(MAX_OPEN_SPANS / 2));
  }

  delete(span: Span): void {
    this.spans.delete(span);
    if (++this.deletions < DELETIONS_A_SET + this.spans.size) return;
    // In V8 each table that a set outgrows points to the next. Once one is old, no quick collection frees a later span.
    this.spans = new Set(this.spans);
    this.deletions = 0;
  }

  /** Ends them all, children first: as failed, if the process is. */
  endAll(): void {
    const code = Number(process.exitCode ?? 0);
    const crash = this.crash && monotonicNow() - this.crash.at < DYING_MS ? this.crash : undefined;
    const { type, message } = crash ?? { type: "exit", message: `the process exited with code ${code}` };
    for (const span of [...this.spans].reverse()) {
      span.setAttribute("spanlog.unfinished", true);
      if (crash || code !== 0) span.setAttribute("error.type", type).setStatus({ code: SpanStatusCode.ERROR, message });
      orNothing(() => span.end());
    }
    this.spans.clear();
  }

  moveTo(next: OpenSpans): void {
    for (const span of this.spans) next.add(span);
    this.spans.clear();
  }

  close(): void {
    process.off("uncaughtExceptionMonitor", this.noteCrash);
    this.spans.clear();
  }

  /** The application may handle it and go on, so nothing is ended yet. */
  private readonly noteCrash = (error: unknown): void => {
    const type = error instanceof Error ? errorType(error) : "_OTHER";
    this.crash = orNothing(() => ({ type, message: `the process crashed: ${reasonOf(error)}`, at: monotonicNow() }));
  };
}
