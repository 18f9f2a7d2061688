import { type Context, trace } from "@opentelemetry/api";
import type { LevelInput } from "@spanlog/core";
import { double } from "@spanlog/core";
import {
  type AttributeMap,
  activeContext,
  addAttributes,
  annotateUnit,
  beginUnit,
  endUnit,
  idsOf,
  inServerSpan,
  loggerOf,
  maskQuery,
  monotonicNow,
  nameServerSpan,
  readProperty,
  reasonOf,
  report,
  runInContext,
  senderOf,
  type Unit,
  viewOf,
  withAnnotations,
  withSpan,
} from "@spanlog/core/internal";
import type { Settings } from "./options.ts";

/** What any server knows of a request when it arrives. */
export interface Arrival {
  readonly method: string;
  /** The path and query, as sent. */
  readonly target: string;
  readonly scheme: string;
  readonly host: string | undefined;
  readonly client?: string | undefined;
  readonly version?: string | undefined;
  header(name: string): string | undefined;
}

/** `aborted`: the connection closed first. `failed`: the handler threw. */
type Outcome = "completed" | "aborted" | "failed";

export const EXCHANGE = Symbol.for("spanlog.exchange.v1");
const REQUEST_ID = /^[a-z\d][\w.:=+/-]{0,127}$/i;
const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]{1,253}))(?::(\d{1,5}))?$/i;
const KNOWN_METHOD = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|TRACE|QUERY)$/;

function withTraceparent(context: Context, header: Arrival["header"]): Context {
  const ids = idsOf(context) ? undefined : senderOf(header);
  return ids ? withSpan(context, trace.wrapSpanContext(ids)) : context;
}

/** Runs one of the user's options, whose fault must not fail the request. */
function consult<T>(option: string, ask: () => T): T | undefined {
  try {
    return ask();
  } catch (error) {
    report(`http ${option}`, `the "${option}" option of request logging threw: ${reasonOf(error)}`, error);
    return undefined;
  }
}

/** One request, from its arrival to its record. */
export class Exchange {
  readonly id: string;
  route: string | undefined;
  private readonly unit: Unit;
  private readonly arrival: Arrival;
  private readonly settings: Settings;
  private hasEnded = false;

  constructor(settings: Settings, arrival: Arrival) {
    const offered = settings.idHeader && arrival.header(settings.idHeader);
    this.id = offered && REQUEST_ID.test(offered) ? offered : crypto.randomUUID();
    this.arrival = arrival;
    this.settings = settings;
    const outer = inServerSpan(activeContext());
    const traced = settings.readsTraceparent ? withTraceparent(outer, arrival.header) : outer;
    const context = addAttributes(traced, { "http.request.id": this.id }).setValue(EXCHANGE, this);
    this.unit = beginUnit(context, settings.logger.name, true, arrival.header, this.id);
    this.unit.onAnnotate = (attributes) => {
      const route = readProperty(attributes, "http.route");
      if (typeof route === "string") this.route = route;
    };
  }

  /** Runs `fn` as part of this request. A span that is already active inside the request stays so. */
  run<T>(fn: () => T): T {
    return currentExchange() === this ? fn() : runInContext(this.unit.context, fn);
  }

  annotate(attributes: object): void {
    annotateUnit(this.unit, attributes);
  }

  /** Calls `listener` after the request's record, or at once if that is past. */
  onEnd(listener: () => void): void {
    if (this.unit.hasEnded) listener();
    else this.unit.onEnd.push(listener);
  }

  /** Logs the request, the first time that it is called. */
  end(outcome: Outcome, status: number | undefined, error?: unknown): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    nameServerSpan(this.unit.context, this.route);
    if (outcome === "failed" || (status ?? 0) >= 500) this.unit.hasFailed = true;
    if (error !== undefined) this.annotate({ error });
    this.log(outcome, status);
    endUnit(this.unit);
  }

  private log(outcome: Outcome, status: number | undefined): void {
    const { method: sent, target, scheme, host, client, version } = this.arrival;
    const mark = target.indexOf("?");
    const path = mark < 0 ? target : target.slice(0, mark);
    if (consult("ignore", () => this.settings.ignores({ method: sent, path }))) return;
    const level = this.levelOf(outcome, status ?? 0);
    const logger = loggerOf(withAnnotations(viewOf(this.settings.logger.in(this.unit.context)), this.unit));
    if (!logger.enabled(level)) return;
    const method = KNOWN_METHOD.test(sent) ? sent : "_OTHER";
    const [, ipv6, name, port] = HOST.exec(host ?? "") ?? [];
    const isComplete = outcome === "completed";
    // The message holds nothing that the client chose, so that it groups well and needs no redaction.
    logger.log(level, [method, this.route, isComplete ? status : outcome].filter(Boolean).join(" "), {
      "http.request.method": method,
      "http.request.method_original": method === sent ? undefined : sent,
      "http.route": this.route,
      "http.response.status_code": status,
      duration_ms: double(Math.round((monotonicNow() - this.unit.startedAt) * 1000) / 1000),
      "url.scheme": scheme,
      "url.path": path,
      "url.query": mark < 0 ? undefined : maskQuery(target.slice(mark + 1)),
      "server.address": ipv6 ?? name,
      "server.port": port && Number(port),
      "client.address": client,
      "network.protocol.version": version,
      "user_agent.original": this.arrival.header("user-agent"),
      "error.type": isComplete ? ((status ?? 0) >= 500 ? String(status) : undefined) : outcome,
    });
  }

  private levelOf(outcome: Outcome, status: number): LevelInput {
    if (outcome !== "completed") return outcome === "aborted" ? "warn" : "error";
    const chosen = consult("level", () => this.settings.level?.(status));
    return chosen ?? (status >= 500 ? "error" : status >= 400 ? "warn" : "info");
  }
}

const currentExchange = (): Exchange | undefined => activeContext().getValue(EXCHANGE) as Exchange | undefined;

/** The id of the request that is being handled, to pass on to another service. Undefined outside a request. */
export function currentRequestId(): string | undefined {
  return currentExchange()?.id;
}

/**
 * Like `annotate`, but always to the request that is being handled: a user, an `error`, or an `http.route` that the
 * server does not know. Outside a request it does nothing.
 */
export function annotateRequest(attributes: AttributeMap): void {
  currentExchange()?.annotate(attributes);
}
