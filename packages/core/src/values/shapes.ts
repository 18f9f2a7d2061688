// A program logs the same few sequences of keys again and again. Each is judged once, and encoded once for each format.
import type { Shape } from "./value.ts";

/** All that the snapshot needs to know of a key, worked out once. */
export interface KeyVerdict {
  readonly name: string;
  readonly bytes: number;
  /** A rule on keys applies. Inside text, its value is masked whichever that is. */
  readonly isSensitive: boolean;
  /** `credential` hides only what could be one. */
  readonly rule: "hide" | "credential" | "hash" | undefined;
  /** It names a credential, even if the default rules are off. */
  readonly isCredential: boolean;
  readonly isExcepted: boolean;
  /** The key had to be changed, and may now equal another. */
  readonly isRenamed: boolean;
}

/** A shape, with the verdict on each of its keys. */
export interface JudgedShape extends Shape {
  readonly verdicts: readonly KeyVerdict[];
}

/** A sequence of keys, as a step in the tree of all that have been seen. */
interface Step {
  /** The key that last came next and where it led, which spares most look-ups. */
  lastKey: string;
  lastStep: Step | undefined;
  steps: Map<string, Step> | undefined;
  shape: JudgedShape | undefined;
}

/** A longer sequence is more likely a table than a call site's. */
const MAX_LENGTH = 64;
/** Steps, and keys of shapes, that one tree may hold. */
const ROOM = 8192;
/** A full tree is started afresh after so many misses: often enough to follow a program, too seldom to cost anything. */
const MISSES_BEFORE_RESET = 100_000;

// The empty key is always renamed, and so leads nowhere.
const newStep = (): Step => ({ lastKey: "", lastStep: undefined, steps: undefined, shape: undefined });

/** The shapes seen under one policy. Keys made from data fill it only up to a bound, and then go the plain way. */
export class Shapes {
  private root = newStep();
  /** Below zero, it counts the misses. */
  private room = ROOM;
  declare private readonly judge: (key: string) => KeyVerdict;

  constructor(judge: (key: string) => KeyVerdict) {
    this.judge = judge;
  }

  /** The shape of an object's own keys. There is none if they are many, if one must be renamed, or if there is no room. */
  find(keys: readonly string[]): JudgedShape | undefined {
    if (keys.length > MAX_LENGTH) return undefined;
    let step: Step | undefined = this.root;
    for (let index = 0; step && index < keys.length; index++) {
      const key = keys[index] as string;
      step = step.lastKey === key ? step.lastStep : this.turn(step, key);
    }
    return step && (step.shape ?? this.addShape(step, keys));
  }

  private turn(from: Step, key: string): Step | undefined {
    let step = from.steps?.get(key);
    if (!step) {
      if (!this.take(1) || this.judge(key).isRenamed) return undefined;
      step = newStep();
      from.steps = (from.steps ?? new Map()).set(key, step);
    }
    from.lastKey = key;
    from.lastStep = step;
    return step;
  }

  private addShape(step: Step, keys: readonly string[]): JudgedShape | undefined {
    if (!this.take(keys.length)) return undefined;
    const verdicts = keys.map(this.judge);
    step.shape = { size: keys.length, verdicts, json: undefined, protobuf: undefined, dotted: undefined };
    return step.shape;
  }

  private take(count: number): boolean {
    if (this.room > 0) {
      this.room -= count;
      return true;
    }
    if (this.room-- < -MISSES_BEFORE_RESET) {
      this.root = newStep();
      this.room = ROOM;
    }
    return false;
  }
}
