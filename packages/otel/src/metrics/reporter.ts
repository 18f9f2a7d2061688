import { createNoopMeter, type MeterProvider, metrics } from "@opentelemetry/api";
import type { FlushOptions } from "@spanlog/core";
import type { Entry } from "@spanlog/core/internal";
import {
  after,
  type Cancel,
  configurationNumber,
  countedSinks,
  reasonOf,
  report,
  setMeter,
  slot,
} from "@spanlog/core/internal";
import { Instruments, type MeterLike } from "./instruments.ts";

/** The instrumentation scope of spanlog's metrics. */
export const SCOPE = "spanlog";

/** How often to look for a provider while no record prompts it. */
const WATCH_MS = 1000;

// A second set of callbacks on one meter would overwrite the first's values, so all copies of spanlog share these.
const byProvider = /* @__PURE__ */ slot("instruments", () => new WeakMap<MeterProvider, Instruments>());

function instrumentsOf(provider: MeterProvider): Instruments | undefined {
  const meter = provider.getMeter(SCOPE);
  if (meter === createNoopMeter()) return undefined;
  const instruments = byProvider.get(provider) ?? new Instruments(meter);
  byProvider.set(provider, instruments);
  return instruments;
}

/** Waits for the sinks that send, so that the metrics say how their records fared. False if one made no headway. */
export async function remoteSinksFlushed(options: FlushOptions): Promise<boolean> {
  const flushing = countedSinks().map(async ({ managed: { writer, counters } }) => {
    if (!writer.isRemote || !writer.queued?.()) return true;
    const before = counters.delivered;
    await writer.flush?.(options);
    return counters.delivered > before || writer.queued() === 0;
  });
  return (await Promise.all(flushing)).every(Boolean);
}

/** Reports to the given meter provider, or else to the global one from the moment there is one. */
export class Reporter {
  private readonly given: MeterProvider | undefined;
  private readonly standIn: Instruments;
  private instruments: Instruments;
  private lastSeen: MeterProvider | undefined;
  private provider: (MeterProvider & { forceFlush?(): Promise<unknown> }) | undefined;
  private generation = -1;
  private stopWatching: Cancel | undefined;

  /** `standIn` takes the measurements until there is a provider, which then inherits the counts. */
  constructor(given: MeterProvider | undefined, standIn: MeterLike = createNoopMeter()) {
    this.given = given;
    this.standIn = new Instruments(standIn);
    this.instruments = this.standIn;
    this.join();
    this.watch();
  }

  /** Whether the measurements go to a provider, and no longer to the stand-in. */
  get hasProvider(): boolean {
    this.findProvider();
    return this.provider !== undefined;
  }

  count(entry: Entry): void {
    this.findProvider();
    if (this.generation !== configurationNumber()) {
      this.generation = configurationNumber();
      this.instruments.accounts.follow();
    }
    this.instruments.count(entry);
  }

  async flushProvider(): Promise<void> {
    if (this.hasProvider) await this.provider?.forceFlush?.();
  }

  /** Stops measuring. The provider goes on reading the last values. */
  close(): void {
    this.stopWatching?.();
    this.leave();
  }

  private findProvider(): void {
    const provider = this.given ?? metrics.getMeterProvider();
    if (provider === this.lastSeen) return;
    this.lastSeen = provider;
    try {
      const next = instrumentsOf(provider);
      if (next && this.instruments.users > 0) this.moveTo(next, provider);
    } catch (error) {
      report("meter provider", `the meter provider refused spanlog's instruments: ${reasonOf(error)}`, error);
    }
  }

  private moveTo(next: Instruments, provider: MeterProvider): void {
    if (this.instruments === this.standIn) {
      next.records.absorb(this.standIn.records);
      next.sampledOut.absorb(this.standIn.sampledOut);
    }
    this.leave();
    this.instruments = next;
    this.provider = provider;
    this.generation = -1;
    this.join();
  }

  private join(): void {
    if (this.instruments.users++ === 0) setMeter(this.instruments, true);
  }

  private leave(): void {
    if (--this.instruments.users === 0) setMeter(this.instruments, false);
  }

  private watch(): void {
    if (!this.hasProvider) this.stopWatching = after(WATCH_MS, () => this.watch());
  }
}
