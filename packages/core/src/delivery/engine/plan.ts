// All that a sink which holds records gives the engine: an encoder, a transport, and a few numbers.
import type { Entry } from "../../record/entry.ts";
import { reasonOf } from "../../report.ts";
import type { ExitWindow, SinkWriter } from "../writer.ts";

/** Turns records into the body of a batch. It holds the one body that is being filled. */
export interface BatchEncoder<Body> {
  /** Bytes of the body so far. */
  readonly size: number;
  /** If it throws, the body is as it was. */
  add(entry: Entry): void;
  /** The body so far, valid until the next change. */
  body(): Body;
  clear(): void;
  /** A body that outlasts `clear`, in memory of its own. */
  keep(body: Body): Body;
  /** Takes back a body from `keep` that nothing will read again. */
  recycle?(body: Body): void;
  /** The memory that a kept body holds. */
  sizeOf(body: Body): number;
  /** A body with some of another's records. Of a body that was cut off, it sees those that are whole. */
  select(body: Body, isKept: (index: number) => boolean): { body: Body; count: number };
}

/** A failure that may pass. */
export interface Setback {
  readonly kind: "retry";
  /**
   * - `unreachable`: nothing is listening, so a flush or an exit soon stops waiting.
   * - `silent`: no answer came in time.
   * - `failed`: the attempt failed, which may be this batch's fault.
   * - `throttled`: the receiver asked for a pause.
   * - `blocked`: a local reader is behind, which is no fault.
   */
  readonly cause: "unreachable" | "silent" | "failed" | "throttled" | "blocked";
  readonly explanation: string;
  /** The pause that the receiver asked for. */
  readonly afterMs?: number;
  /** How many records went before it failed. */
  readonly sent?: number;
  /** Part of a record went, so the receiver is alive. */
  readonly hasMoved?: boolean;
}

/** What became of a batch. An explanation is fit to show: it says where it tried and what to do, with no secret. */
export type Outcome =
  | { readonly kind: "delivered"; readonly rejected?: number; readonly explanation?: string }
  | Setback
  | { readonly kind: "too-large"; readonly explanation: string }
  | {
      readonly kind: "refused";
      /** The reason in the account. Default `refused`. */
      readonly reason?: string;
      readonly explanation: string;
      readonly error?: unknown;
      readonly sent?: number;
    };

export const DELIVERED: Outcome = { kind: "delivered" };

/** Gives an outcome once there is one, without waiting. With `isOver`, it is asked for the last time. */
export type Poll = (isOver: boolean) => Outcome | undefined;

interface AnyTransport {
  /** The process is about to end, unless it survives a signal. */
  beforeEnd?(): void;
  /** The engine has dropped all that it held, a batch that was partly written included. */
  abandon?(): void;
  /** Abandons requests in flight, and frees everything. */
  close?(): unknown;
}

/** Writes to a descriptor or socket that takes what it can at once. Records stay in order. */
export interface LocalTransport<Body> extends AnyTransport {
  /** Writes the records from the index `from` on. `isPressing` says that the event loop will not run before the next. */
  write(body: Body, from: number, isPressing: boolean): Outcome;
  /** The application's own output is waiting for this transport to finish a line. */
  readonly holdsUpOthers?: boolean;
}

/** Sends to a receiver that answers later. */
export interface RemoteTransport<Body> extends AnyTransport {
  /** Settles in bounded time. A throw or a rejection is a setback. */
  send(body: Body): Promise<Outcome>;
  /** Starts sending without the event loop. `isLast` says that no other batch waits. */
  sendAtExit?(body: Body, window: ExitWindow, isLast: boolean): Poll;
  /** `sendAtExit` does its work before it returns. */
  readonly blocksAtExit?: boolean;
  /** Follows a `send` that was in flight when the event loop stopped. Without an outcome, the batch is sent again. */
  hearAtExit?(body: Body): Poll | undefined;
  /** Calls `sendNow` when the program may be about to end, and from then on says so in `isEnding`. */
  watchForEnd?(sendNow: () => void): void;
  readonly isEnding?: boolean;
  /**
   * A request may be dropped when the invocation that made it ends, as on an edge runtime. One that has not
   * settled `afterMs` after it began never will.
   */
  readonly endsWithCaller?: { readonly afterMs: number } | undefined;
}

/** A store on disk for batches. No method throws. */
export interface Spool<Body> {
  /** Stores a body, in place of `segment` if one is given. Returns its name, or undefined if it cannot. */
  save(body: Body, count: number, segment?: string): string | undefined;
  /** As much of a body as is undamaged, or undefined if it cannot be read just now. */
  load(segment: string): { readonly body: Body; readonly isWhole: boolean } | undefined;
  remove(segment: string): void;
  /** Passes on the segments that ended processes left, oldest first: now, and whenever more turn up. */
  adopt(take: (segment: string, count: number) => void): void;
  /** Leaves the remaining segments to the next process. */
  release(): void;
  /** Undoes `release`. */
  reclaim(): void;
  /** Stops adopting. */
  close(): void;
}

/** How one sink delivers. */
export interface DeliveryPlan<Body> extends Pick<SinkWriter, "needsSource" | "isConsole" | "exportsLogs"> {
  readonly encoder: BatchEncoder<Body>;
  readonly transport: LocalTransport<Body> | RemoteTransport<Body>;
  readonly spool?: Spool<Body> | undefined;
  /** Bounds on the queue. When it is full, an error takes the place of the oldest records that are not errors. */
  readonly maxBytes: number;
  readonly maxRecords?: number | undefined;
  readonly batchBytes: number;
  readonly batchRecords?: number | undefined;
  /** How long a record waits for its batch to fill, or a function that runs the task when it has waited enough. */
  readonly linger: number | ((task: () => void) => unknown);
  /** Default 1. */
  readonly maxInFlight?: number;
  /** No batch may pass another, not even one that keeps failing. Always so for a local transport. */
  readonly isOrdered?: boolean;
  /** Whether this record must not share a batch with those before it. */
  readonly beginsBatch?: ((entry: Entry) => boolean) | undefined;
  /** Whether to write this record before the log call returns. For a local transport. */
  isUrgent?(entry: Entry): boolean;
  /** When the log call waits for a local reader that is behind but still reading. By default it never does. */
  readonly waits?: "always" | "when-full";
  /** Runs before the last delivery, and may still add records. */
  beforeExit?(): void;
  /** Why records are left or find no room, when no attempt has failed. */
  readonly tooSlow: string;
}

export const DEFAULT_QUEUE_BYTES = 32 * 1024 * 1024;

export const isLocal = <Body>(transport: DeliveryPlan<Body>["transport"]): transport is LocalTransport<Body> =>
  "write" in transport;

/** The outcome of a transport that threw. */
export const setbackOf = (error: unknown): Setback => ({
  kind: "retry",
  cause: "failed",
  explanation: reasonOf(error),
});
