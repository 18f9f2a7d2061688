import type { SinkStats } from "@spanlog/core";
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

function addTo(accounts: Map<string, Account>, name: string, stats: SinkStats, sign: 1 | -1 = 1): Account {
  const account = accounts.get(name) ?? { accepted: 0, delivered: 0, queued: 0, queuedBytes: undefined, dropped: {} };
  accounts.set(name, account);
  for (const key of ["accepted", "delivered", "queued"] as const) account[key] += sign * stats[key];
  for (const [reason, count] of Object.entries(stats.dropped)) {
    account.dropped[reason] = (account.dropped[reason] ?? 0) + sign * count;
  }
  return account;
}

/** Every sink's account. Those of sinks that have left the configuration are kept, since a counter must never fall. */
export class Accounts {
  private readonly followed = new Set<ManagedSink>();
  /** What each closed sink has added to the former ones. It is taken out again if the sink comes back. */
  private readonly settled = new WeakMap<ManagedSink, { readonly name: string; readonly stats: SinkStats }>();
  private readonly former = new Map<string, Account>();

  /** Takes note of the sinks that are configured now, and lets go of those that have finished closing. */
  follow(): void {
    for (const { managed } of countedSinks()) {
      const before = this.settled.get(managed);
      if (managed.writer.countsVolume || (before && managed.isClosed)) continue;
      if (before) addTo(this.former, before.name, before.stats, -1);
      this.settled.delete(managed);
      this.followed.add(managed);
    }
    for (const managed of this.followed) {
      if (!managed.isClosed) continue;
      const { stats } = managed;
      const name = this.former.size < MAX_FORMER_SINKS || this.former.has(stats.name) ? stats.name : OTHER;
      const account = addTo(this.former, name, stats);
      if (managed.writer.queuedBytes) account.queuedBytes = 0;
      this.followed.delete(managed);
      this.settled.set(managed, { name, stats });
    }
  }

  /** The accounts at this moment, by sink name. */
  read(): Map<string, Account> {
    const accounts = new Map<string, Account>();
    for (const [name, account] of this.former) accounts.set(name, { ...account, dropped: { ...account.dropped } });
    for (const { stats, writer } of this.followed) {
      const account = addTo(accounts, stats.name, stats);
      if (writer.queuedBytes) account.queuedBytes = (account.queuedBytes ?? 0) + writer.queuedBytes();
    }
    return accounts;
  }
}
