// Turns debug on for the requests that bring a valid token.
import { type Context, propagation } from "@opentelemetry/api";
import { after, type Cancel } from "../base/clock.ts";
import { readEnv } from "../base/host.ts";
import { checkKeys, checkPositive } from "../base/options.ts";
import { addTap, mayChange } from "../config/routing.ts";
import { withMark } from "../filters/mark.ts";
import type { Stage } from "../filters/stage.ts";
import { DEBUG } from "../record/levels.ts";
import { arrivals, type HeaderReader, type Unit, unitOf } from "../record/unit.ts";
import { announce, reasonOf, report, reportOnce } from "../report.ts";
import type { Signer } from "../values/hmac.ts";
import { ownCopy } from "../values/text.ts";
import { BAGGAGE_KEY, DEBUG_SECRET_VARIABLE, parseToken, signersOf } from "./debug-token.ts";

/** The options of `acceptDebugTokens`. */
export interface DebugTokenOptions {
  /** 32 or more characters; several while one replaces another. Default `SPANLOG_DEBUG_SECRET`, split at commas. */
  secret?: string | readonly string[];
  /** How many records one token may mark in this process. Default 10,000. */
  maxRecords?: number;
}

/** What is left of one valid token. */
interface Grant {
  readonly id: string;
  readonly expiresAt: number;
  remaining: number;
}

/** The limit of the W3C's specification. */
const MAX_BAGGAGE_LENGTH = 8192;
const MAX_GRANTS = 1000;
/** Debug stays on this long after a request's end, for the work that it left running. */
const LINGER_MS = 1000;
const MEMBER = /(?:^|,)[ \t]*spanlog\.debug[ \t]*=[ \t]*([^\s,;]*)/;

function ignore(why: string): undefined {
  // Anyone can send a token, so all refusals share one topic and quote nothing.
  report("debug token", `a debug token was ignored: ${why}`);
  return undefined;
}

function findToken(context: Context, header: HeaderReader | undefined): string | undefined {
  const baggage = header?.("baggage");
  if (baggage === undefined) return propagation.getBaggage(context)?.getEntry(BAGGAGE_KEY)?.value;
  if (!baggage.includes(BAGGAGE_KEY)) return undefined;
  return baggage.length > MAX_BAGGAGE_LENGTH ? ignore("its baggage is too long") : MEMBER.exec(baggage)?.[1];
}

const isLive = (grant: Grant): boolean => grant.remaining > 0 && Date.now() < grant.expiresAt;

class DebugRequests {
  private readonly signers: readonly Signer[];
  private readonly maxRecords: number;
  private readonly grants = new Map<string, Grant>();
  private readonly granted = new WeakMap<Unit, Grant>();
  /** How many tokened units are running or lingering. With none the stage is out, and a debug call stays cheap. */
  private running = 0;
  private removeStage: Cancel | undefined;

  constructor(signers: readonly Signer[], maxRecords: number) {
    this.signers = signers;
    this.maxRecords = maxRecords;
  }

  readonly inspect = (unit: Unit, header: HeaderReader | undefined): void => {
    const text = findToken(unit.context, header);
    const grant = text === undefined ? undefined : this.grantFor(text);
    if (!grant || !isLive(grant)) return;
    this.granted.set(unit, grant);
    if (this.running++ === 0) this.removeStage = addTap(this.stage);
    const finish = (): void => {
      if (this.granted.delete(unit) && --this.running === 0) this.removeStage?.();
    };
    // A unit may never end.
    const cancel = after(grant.expiresAt - Date.now(), finish);
    unit.onEnd.push(() => {
      cancel();
      after(LINGER_MS, finish);
    });
  };

  private readonly stage: Stage = {
    reach: { severity: DEBUG.severity, wants: (context) => this.grantIn(context) !== undefined },
    run: (entry, next) => {
      const isWanted = entry.status !== "below-level" || entry.level.severity >= DEBUG.severity;
      const grant = isWanted ? this.grantIn(entry.context) : undefined;
      if (!grant) return next(entry);
      const isLast = --grant.remaining <= 0;
      next(withMark(entry, "spanlog.debug_id", grant.id, "released"));
      if (isLast)
        announce(`debug token ${grant.id} has had its ${this.maxRecords} records, and is ignored from now on`);
    },
  };

  private grantIn(context: Context): Grant | undefined {
    const unit = unitOf(context);
    const grant = unit && (this.granted.get(unit) ?? this.granted.get(unit.partOf ?? unit));
    return grant && isLive(grant) ? grant : undefined;
  }

  private grantFor(text: string): Grant | undefined {
    const token = parseToken(text);
    if (!token) return ignore("it is malformed");
    const { expiresAt } = token;
    const now = Date.now();
    if (now >= expiresAt) return ignore("it has expired");
    if (!token.isSignedBy(this.signers)) return ignore("it was not signed with this service's secret");
    const known = this.grants.get(token.id);
    if (known) return known;
    // A token that is still valid is never forgotten, which would renew its cap.
    for (const [id, old] of this.grants) if (now >= old.expiresAt) this.grants.delete(id);
    if (this.grants.size >= MAX_GRANTS) return ignore(`${MAX_GRANTS} others are in use`);
    const grant = { id: ownCopy(token.id), expiresAt, remaining: this.maxRecords };
    this.grants.set(grant.id, grant);
    return grant;
  }
}

function install(options: DebugTokenOptions): () => void {
  const { secret } = options;
  const signers = signersOf(
    secret === undefined ? DEBUG_SECRET_VARIABLE : "secret",
    secret ?? readEnv(DEBUG_SECRET_VARIABLE),
  );
  const { inspect } = new DebugRequests(signers, checkPositive("maxRecords", options.maxRecords) ?? 10_000);
  arrivals.inspect = inspect;
  return () => {
    if (arrivals.inspect === inspect) arrivals.inspect = undefined;
  };
}

/**
 * Turns debug on, past any sampling, for each request or message whose baggage has a token from `spanlog debug-token`.
 * `start` and request logging do so by themselves where `SPANLOG_DEBUG_SECRET` is set. Throws without a secret.
 * A second call replaces the first. Returns the function that stops accepting tokens.
 */
export function acceptDebugTokens(options: DebugTokenOptions = {}): () => void {
  checkKeys("the options of acceptDebugTokens", options, ["secret", "maxRecords"]);
  return mayChange("acceptDebugTokens") ? install(options) : () => {};
}

/** Accepts tokens if the environment has a secret and the application has not chosen otherwise. A wrong one warns. */
export function acceptDebugTokensFromEnv(): void {
  if (arrivals.inspect || !readEnv(DEBUG_SECRET_VARIABLE)) return;
  try {
    install({});
  } catch (error) {
    reportOnce(`debug tokens are ignored: ${reasonOf(error).replace("spanlog: ", "")}`);
  }
}
