import type { ManagedSink } from "@spanlog/core/internal";
import { countedSinks } from "@spanlog/core/internal";
import { OTHER } from "./record-counts.ts";

const MAX_FORMER_SINKS = 100;

/** The totals of all sinks that have had one name. */
export interface Account {
  accepted: number;
  delivered: number;
  queued: number;
  /** Undefined for a sink that does not measure its queue. */
  queuedBytes: number | undefined;
  readonly dropped: Record<string, number>;
}

function addTo(accounts: Map<string, Account>, name: string, { counters, writer }: ManagedSink): void {
  const account = accounts.get(name) ?? { accepted: 0, delivered: 0, queued: 0, queuedBytes: undefined, dropped: {} };
  accounts.set(name, account);
  account.accepted += counters.accepted;
  account.delivered += counters.delivered;
  account.queued += writer.queued?.() ?? 0;
  if (writer.queuedBytes) account.queuedBytes = (account.queuedBytes ?? 0) + writer.queuedBytes();
  for (const [reason, count] of Object.entries(counters.dropped)) {
    account.dropped[reason] = (account.dropped[reason] ?? 0) + count;
  }
}

/** Every sink's account. Those of sinks that have left the configuration are kept, since a counter must never fall. */
export class Accounts {
  private readonly followed = new Set<ManagedSink>();
  private readonly settled = new WeakSet<ManagedSink>();
  private readonly former = new Map<string, Account>();

  /** Takes note of the sinks that are configured now, and lets go of those that have finished closing. */
  follow(): void {
    for (const { managed } of countedSinks()) {
      if (!managed.writer.countsVolume && !this.settled.has(managed)) this.followed.add(managed);
    }
    for (const managed of this.followed) {
      const { isClosed, counters } = managed;
      if (!isClosed || counters.isEnding) continue;
      const hasRoom = this.former.size < MAX_FORMER_SINKS || this.former.has(counters.name);
      addTo(this.former, hasRoom ? counters.name : OTHER, managed);
      this.followed.delete(managed);
      this.settled.add(managed);
    }
  }

  /** The accounts at this moment, by sink name. */
  read(): Map<string, Account> {
    const accounts = new Map<string, Account>();
    for (const [name, account] of this.former) accounts.set(name, { ...account, dropped: { ...account.dropped } });
    for (const managed of this.followed) addTo(accounts, managed.counters.name, managed);
    return accounts;
  }
}
