// The one mechanism behind keepTraces, debugOnError and sampleTraces: which story a record belongs to, and its fate.
import type { Context, Span } from "@opentelemetry/api";
import { after, type Cancel, monotonicNow } from "../base/clock.ts";
import { slot } from "../base/registry.ts";
import type { Entry } from "../record/entry.ts";
import { idsOf, spanOf } from "../record/trace-ids.ts";
import { isFailed, rememberStatus, type Unit, unitOf } from "../record/unit.ts";
import { type Bounds, Hold, type Reason, Story } from "./hold.ts";
import { withMark } from "./mark.ts";
import { watchSpan } from "./span-end.ts";
import type { Next, Stage } from "./stage.ts";

export interface KeeperSettings extends Bounds {
  readonly name: string;
  /** The lowest severity to hold, and the lowest that keeps a story. */
  readonly severity: number;
  readonly trigger: number;
  readonly maxAgeMs: number;
  readonly slowerThanMs: number;
  /** Whether units are judged by their outcome. If not, a trace is one story, whatever units it passes through. */
  readonly judgesUnits: boolean;
  /** Samples the records that are at their logger's level. */
  readonly sample?: Stage["run"];
}

/** The record that a keeper is passing on at this moment, which a sampler further on can hand back. */
const passing = /* @__PURE__ */ slot("passing", () => ({
  now: undefined as { readonly context: Context; readonly keeper: Keeper; readonly story: Story } | undefined,
}));

/** Takes a record that sampling does not want. It waits with its story if it has one, and is otherwise left out. */
export function setAside(entry: Entry, next: Next): void {
  const { now } = passing;
  if (now?.context === entry.context) now.keeper.defer(now.story, entry, next);
  else next({ ...entry, status: "sampled-out" });
}

/** The unit that a record belongs to. A span of another trace that is begun inside a unit is not part of it. */
export function owningUnit(context: Context, traceId: string | undefined): Unit | undefined {
  const innermost = unitOf(context);
  const unit = innermost?.partOf ?? innermost;
  const own = unit && idsOf(unit.context)?.traceId;
  return own === undefined || own === traceId ? unit : undefined;
}

/** The entry, saying how many before it were lost to a bound if that has not been said. */
function withLoss(story: Story, entry: Entry): Entry {
  const { discarded } = story;
  story.discarded = 0;
  return discarded > 0 ? withMark(entry, "spanlog.discarded_before", discarded) : entry;
}

const released = (entry: Entry, reason: Reason): Entry => withMark(entry, "spanlog.kept", reason, "released");

/** How many of a story's spans are followed at once: some never end. */
const MAX_RUNNING = 32;
const MIN_SWEEP_MS = 25;

export class Keeper implements Stage {
  readonly reach: Stage["reach"];
  private readonly settings: KeeperSettings;
  private readonly hold: Hold;
  /** A unit keeps its story alive, and never the other way round. */
  private readonly units = new WeakMap<Unit, Story>();
  private readonly watched = new WeakSet<Span>();
  private cancelSweep: Cancel | undefined;

  constructor(settings: KeeperSettings) {
    this.settings = settings;
    this.hold = new Hold(settings.name, settings);
    this.reach = { severity: settings.severity, wants: (context) => !!(unitOf(context) ?? idsOf(context)) };
  }

  run(entry: Entry, next: Next): void {
    const { severity, trigger, sample } = this.settings;
    const { context, level, status } = entry;
    const traceId = entry.ids?.traceId;
    const isBelow = status === "below-level";
    const story = this.storyOf(context, traceId, level.severity >= trigger ? "error" : undefined);
    if (!story || isBelow) {
      if (story && level.severity >= severity) this.defer(story, entry, next);
      else next(entry);
      return;
    }
    const outer = passing.now;
    passing.now = { context, keeper: this, story };
    try {
      const told = story.keptFor ? withLoss(story, entry) : entry;
      if (sample) sample(told, next);
      else next(told);
    } finally {
      passing.now = outer;
    }
  }

  keep(context: Context): void {
    this.storyOf(context, idsOf(context)?.traceId, "keep");
  }

  cutOff(): void {
    if (!this.settings.judgesUnits) return;
    for (const story of this.hold.holding) if (story.isOpen) this.release(story, "unfinished", monotonicNow());
  }

  /** Passes on a record that only a kept story has a use for, or holds it until that is known. */
  defer(story: Story, entry: Entry, next: Next): void {
    if (story.keptFor) next(released(withLoss(story, entry), story.keptFor));
    else this.hold.add(story, entry, next);
  }

  /** The story of what happens in `context`, judged by all that is known now. */
  private storyOf(context: Context, traceId: string | undefined, reason: Reason | undefined): Story | undefined {
    const { judgesUnits } = this.settings;
    const now = monotonicNow();
    const unit = owningUnit(context, traceId);
    const span = spanOf(context);
    let story: Story;
    if (unit && (!traceId || (unit.isWhole && judgesUnits))) story = this.unitStory(unit, traceId, now);
    else if (traceId) {
      story = this.hold.traceStory(traceId, now);
      if (judgesUnits && unit && !this.units.has(unit)) this.followUnit(unit, story, traceId);
      if (judgesUnits && span?.isRecording?.() && !this.watched.has(span)) this.followSpan(span, story, traceId);
    } else return undefined;
    const hasFailed = judgesUnits && !unit?.hasEnded && (unit?.hasFailed || isFailed(span));
    this.judge(story, traceId, reason ?? this.outcomeOf(story, hasFailed, now), now);
    this.cancelSweep ??= this.sweepLater();
    return story;
  }

  private unitStory(unit: Unit, traceId: string | undefined, now: number): Story {
    const story = this.units.get(unit) ?? this.followUnit(unit, new Story(), traceId);
    story.lastAt = now;
    if (unit.hasEnded && now > story.keptUntil) story.keptFor = undefined;
    return story;
  }

  private followUnit(unit: Unit, story: Story, traceId: string | undefined): Story {
    this.units.set(unit, story);
    if (unit.hasEnded || story.running.length >= MAX_RUNNING) return story;
    story.running.push(unit.startedAt);
    if (this.settings.judgesUnits) rememberStatus(spanOf(unit.context));
    const free = (): void => {
      if (!story.keptFor) story.discarded = 0;
      this.hold.free(story);
    };
    unit.onEnd.push(() => {
      const hasFailed = this.settings.judgesUnits && (unit.hasFailed || isFailed(spanOf(unit.context)));
      this.finish(story, traceId, unit.startedAt, hasFailed);
      if (traceId && !unit.isWhole) return;
      // A scope that it leaves running may still fail.
      if (unit.openScopes > 0) unit.onEnd.push(free);
      else free();
    });
    return story;
  }

  /** Where there is no unit, only spans tell how work ends. A root's end frees no records but its own. */
  private followSpan(span: Span, story: Story, traceId: string): void {
    if (story.keptFor || story.running.length >= MAX_RUNNING) return;
    this.watched.add(span);
    const startedAt = watchSpan(span, (isRoot) => {
      this.finish(story, traceId, startedAt as number, isFailed(span));
      if (isRoot) this.hold.freeSpan(story, span.spanContext().spanId);
    });
    if (startedAt !== undefined) story.running.push(startedAt);
  }

  private finish(story: Story, traceId: string | undefined, startedAt: number, hasFailed: boolean | undefined): void {
    const now = monotonicNow();
    this.judge(story, traceId, this.outcomeOf(story, hasFailed, now), now);
    story.running.splice(story.running.indexOf(startedAt), 1);
    if (story.keptFor) story.keptUntil = now + this.settings.maxAgeMs;
    this.cancelSweep ??= this.sweepLater();
  }

  private outcomeOf(story: Story, hasFailed: boolean | undefined, now: number): Reason | undefined {
    if (hasFailed) return "error";
    for (const startedAt of story.running) if (now - startedAt > this.settings.slowerThanMs) return "slow";
    return undefined;
  }

  /** A failure, or `keep()`, holds for the other units of the trace too. They find out at their next record or end. */
  private judge(story: Story, traceId: string | undefined, reason: Reason | undefined, now: number): void {
    if (traceId && reason && reason !== "slow") this.release(this.hold.traceStory(traceId, now), reason, now);
    if (story.keptFor) return;
    const shared = traceId === undefined ? undefined : this.hold.traces.get(traceId);
    const found = reason ?? (shared && now <= shared.keptUntil ? shared.keptFor : undefined);
    if (found) this.release(story, found, now);
  }

  private release(story: Story, reason: Reason, now: number): void {
    const { maxAgeMs } = this.settings;
    story.keptFor ??= reason;
    story.keptUntil = now + maxAgeMs;
    if (!story.isOpen) {
      const oldest = Date.now() - maxAgeMs;
      while (story.held[0] && story.held[0].entry.time < oldest) this.hold.discardOldest(story);
    }
    for (const { entry, next } of this.hold.take(story)) next(released(withLoss(story, entry), reason));
  }

  private sweepLater(): Cancel {
    const { maxAgeMs, slowerThanMs } = this.settings;
    return after(Math.min(maxAgeMs, Math.max(slowerThanMs / 4, MIN_SWEEP_MS)), () => this.sweep());
  }

  /** Releases the units that hang without a word, and lets go of what has no end to wait for. */
  private sweep(): void {
    const { hold, settings } = this;
    const now = monotonicNow();
    for (const story of hold.holding) {
      if (this.outcomeOf(story, false, now)) this.release(story, "slow", now);
      else if (!story.isOpen && now - story.lastAt >= settings.maxAgeMs) story.discarded += hold.free(story);
    }
    for (const [traceId, story] of hold.traces) {
      if (now - story.lastAt < settings.maxAgeMs) break;
      if (!story.isOpen) hold.forget(traceId, story);
    }
    this.cancelSweep = hold.holding.size + hold.traces.size > 0 ? this.sweepLater() : undefined;
  }
}
