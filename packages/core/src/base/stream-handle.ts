/** What Node keeps under a socket or pipe. */
export interface StreamHandle {
  readonly fd?: number;
  setBlocking?(isBlocking: boolean): unknown;
}

/** The one use of Node's `_handle`, which no public API replaces. Callers do without where it is missing. */
export const streamHandle = (stream: object | null): StreamHandle | undefined =>
  (stream as { _handle?: StreamHandle | null } | null)?._handle ?? undefined;
