import { createRequire } from "node:module";
import { resolve } from "node:path";
import { reasonOf } from "@spanlog/core/internal";

export const JOURNAL_SOCKET = "/run/systemd/journal/socket";

/** Node has no Unix datagram sockets of its own. */
const LIBRARY = "node-unix-socket";
/** A datagram needs this much contiguous kernel memory, so larger ones fail on a busy host. */
const MAX_DATAGRAM_BYTES = 2 * 1024 * 1024;

interface NativeSocket {
  sendTo(data: Buffer, offset: number, length: number, path: string, done: (error?: Error) => void): void;
  setSendBufferSize(bytes: number): void;
  getSendBufferSize(): number;
  close(): void;
}

export type SocketLibrary = { DgramSocket: new () => NativeSocket };

/** Loads the optional library, out of bundlers' sight. Throws an error that says what to install. */
export function loadSocketLibrary(): SocketLibrary {
  let cause: unknown;
  // A bundle may have no URL of its own, and a linked package cannot see the application's dependencies.
  for (const base of [import.meta.url, resolve(process.argv[1] ?? "main.js")]) {
    try {
      return createRequire(base)(LIBRARY);
    } catch (error) {
      cause = error;
    }
  }
  const why = reasonOf(cause).split("\n")[0];
  throw new Error(`spanlog: writing to the journal needs a prebuilt package: npm install ${LIBRARY} (${why})`, {
    cause,
  });
}

/** The journal's socket. It cannot be unreferenced, so whoever sends must `release` it before the process can end. */
export class JournalSocket {
  readonly path: string;
  readonly maxDatagramBytes: number;
  private readonly library: SocketLibrary;
  private native: NativeSocket | undefined;

  constructor(library: SocketLibrary, path: string) {
    this.library = library;
    this.path = path;
    this.maxDatagramBytes = Math.min(MAX_DATAGRAM_BYTES, this.open().getSendBufferSize() - 1024);
    this.release();
  }

  /** Sends at once, or returns false because the journal's queue is full. Throws if the journal cannot be reached. */
  send(datagram: Buffer): boolean {
    let outcome: Error | boolean = false;
    this.open().sendTo(datagram, 0, datagram.length, this.path, (error) => {
      outcome = error ?? true;
    });
    if (outcome === (true as unknown)) return true;
    // Left open, the library would keep the datagram and retry it in a busy loop.
    this.release();
    if (outcome) throw outcome;
    return false;
  }

  release(): void {
    this.native?.close();
    this.native = undefined;
  }

  private open(): NativeSocket {
    if (this.native) return this.native;
    this.native = new this.library.DgramSocket();
    this.native.setSendBufferSize(2 * MAX_DATAGRAM_BYTES);
    return this.native;
  }
}
