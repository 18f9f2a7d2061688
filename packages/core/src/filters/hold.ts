// The records that wait for the outcome of their request or trace, within bounds.
import { type Detached, detach } from "../record/detach.ts";
import type { Entry } from "../record/entry.ts";
import { report } from "../report.ts";
import { ownCopy } from "../values/text.ts";
import type { Next } from "./stage.ts";

/** Why all of a story is kept. */
export type Reason = "error" | "slow" | "keep" | "unfinished";

export interface Held extends Detached {
  readonly next: Next;
}

/** The records of one unit of work, or those of a trace that belong to none. It keeps no context alive. */
export class Story {
  held: Held[] = [];
  /** How many records the bounds pushed out, until a record has said so. */
  discarded = 0;
  keptFor: Reason | undefined;
  /** When each of its units or spans that is still running began. Times are on the monotonic clock. */
  readonly running: number[] = [];
  lastAt = 0;
  /** After this, being kept no longer spreads to other work: a trace id can be reused, and a context can leak. */
  keptUntil = Infinity;

  /** Something will end it, so that age need not. */
  get isOpen(): boolean {
    return this.running.length > 0;
  }
}

export interface Bounds {
  readonly maxRecords: number;
  readonly maxBytes: number;
}

/** Roughly what a story takes with nothing held. */
const STORY_BYTES = 320;
/** The share of the memory that may go to remembering traces, which is how one that lost all can say so. */
const TRACES_SHARE = 1 / 4;

function leaveOut({ entry, next }: Held): void {
  if (entry.status === "normal") next({ ...entry, status: "sampled-out" });
}

/** Holds the records of all stories. What it lets go of unreleased is still counted by the volume metrics. */
export class Hold {
  /** In both, the story that has been quiet longest comes first. */
  readonly holding = new Set<Story>();
  readonly traces = new Map<string, Story>();
  private readonly owner: string;
  private readonly bounds: Bounds;
  private bytes = 0;

  constructor(owner: string, bounds: Bounds) {
    this.owner = owner;
    this.bounds = bounds;
  }

  /** The story of a trace, which is begun if there is none. */
  traceStory(traceId: string, now: number): Story {
    const story = this.traces.get(traceId) ?? new Story();
    const isNew = !this.traces.delete(traceId);
    this.traces.set(ownCopy(traceId), story);
    story.lastAt = now;
    if (isNew) {
      this.bytes += STORY_BYTES;
      this.makeRoom(story, now);
    }
    return story;
  }

  add(story: Story, entry: Entry, next: Next): void {
    const { entry: copy, bytes } = detach(entry);
    if (!this.holding.delete(story)) this.bytes += STORY_BYTES;
    this.holding.add(story);
    story.held.push({ entry: copy, bytes, next });
    this.bytes += bytes;
    if (story.held.length > this.bounds.maxRecords) this.discardOldest(story);
    this.makeRoom(story, story.lastAt);
  }

  /** Takes all that a story holds out of the hold. */
  take(story: Story): Held[] {
    const { held } = story;
    if (!this.holding.delete(story)) return [];
    story.held = [];
    this.bytes -= STORY_BYTES;
    for (const { bytes } of held) this.bytes -= bytes;
    return held;
  }

  /** Lets go of a story's records, and returns how many they were. */
  free(story: Story): number {
    const held = this.take(story);
    held.forEach(leaveOut);
    return held.length;
  }

  /** Lets go of the records that were logged in one span. */
  freeSpan(story: Story, spanId: string): void {
    const isOwn = ({ entry }: Held): boolean => entry.ids?.spanId === spanId;
    if (story.held.every(isOwn)) {
      this.free(story);
      return;
    }
    const own = story.held.filter(isOwn);
    story.held = story.held.filter((held) => !isOwn(held));
    for (const { bytes } of own) this.bytes -= bytes;
    own.forEach(leaveOut);
  }

  discardOldest(story: Story): void {
    const oldest = story.held.shift();
    if (!oldest) return;
    this.bytes -= oldest.bytes;
    story.discarded++;
    leaveOut(oldest);
  }

  forget(traceId: string, story: Story): void {
    this.traces.delete(traceId);
    this.bytes -= STORY_BYTES;
    this.free(story);
  }

  // Freeing a tenth at once spares the next calls a walk over the deleted slots.
  private makeRoom(current: Story, now: number): void {
    const { maxBytes } = this.bounds;
    const maxTraces = (maxBytes * TRACES_SHARE) / STORY_BYTES;
    if (this.traces.size > maxTraces) {
      for (const [traceId, story] of this.traces) {
        if (this.traces.size <= maxTraces * 0.9 || story === current) break;
        this.evict(story, now);
        this.forget(traceId, story);
      }
    }
    if (this.bytes <= maxBytes) return;
    for (const story of this.holding) {
      if (this.bytes <= maxBytes * 0.9 || story === current) break;
      this.evict(story, now);
    }
    while (this.bytes > maxBytes && current.held.length > 0) this.discardOldest(current);
  }

  private evict(story: Story, now: number): void {
    const count = this.free(story);
    story.discarded += count;
    if (count > 0 && (story.isOpen || now - story.lastAt < 1000)) {
      report(this.owner, `${this.owner} is discarding records of traces that may still be running; raise maxBytes`);
    }
  }
}
