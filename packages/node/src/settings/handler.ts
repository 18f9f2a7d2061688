import { createHash, timingSafeEqual } from "node:crypto";
import { checkKeys, isLocked, parseDuration, parseSeverity, runtimeLevels, safeJson } from "@spanlog/core/internal";
import { levelRows, override } from "./overrides.ts";
import { levelsPage } from "./page.ts";
import { LEVEL_CHOICES, RULE_LEVEL_CHOICES, ruleLevel } from "./parse.ts";
import { addRule, MAX_RULES, removeRule, ruleRows } from "./rules.ts";

/** The options of `levelsHandler`. */
export interface LevelsHandlerOptions {
  /** What a request must give as `Authorization: Bearer <token>`: 16 or more visible ASCII characters. Required. */
  token: string | undefined;
}

/** What the handler uses of `node:http`, so that its type does not need `@types/node`. */
type HttpRequest = {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly headers: { readonly authorization?: string | undefined; readonly accept?: string | undefined };
};
type HttpResponse = {
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body: string): unknown;
};

const MAX_NAME_LENGTH = 256;
const MAX_OVERRIDES = 1000;
const MAX_DURATION_MS = 7 * 86_400_000;
const PARAMETERS = new Map([
  ["POST", ["logger", "level", "for", "where"]],
  ["DELETE", ["logger", "where"]],
]);
const EXAMPLE = "?logger=shop.db&level=debug&for=10m";

type Refusal = [status: number, error: string];

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

function checkToken(token: unknown): string {
  // A secret that was read from a file usually ends in a newline.
  if (typeof token === "string" && /^[!-~]{16,}$/.test(token.trim())) return token.trim();
  const got = typeof token === "string" ? `a string of ${token.length} characters` : typeof token;
  throw new TypeError(`spanlog: token must be 16 or more visible ASCII characters, without spaces; got ${got}`);
}

function readConditions(conditions: readonly string[]): Map<string, string> | undefined {
  const where = new Map<string, string>();
  for (const condition of conditions) {
    const [, path, value = ""] = /^([^=!<>~]+)=([^=].*)$/s.exec(condition) ?? [];
    if (!path || where.has(path) || condition.length > MAX_NAME_LENGTH) return undefined;
    where.set(path, value);
  }
  return where;
}

function setRule(
  where: Map<string, string>,
  logger: string,
  severity: number,
  durationMs: number | undefined,
): Refusal | undefined {
  if (durationMs === undefined) return [400, "a rule on attributes must expire; add a time, as in &for=10m"];
  if (ruleLevel(severity) === undefined) return [400, `the level of a rule must be ${RULE_LEVEL_CHOICES}`];
  removeRule({ where, logger });
  if (ruleRows().filter(({ from }) => from === "handler").length >= MAX_RULES) {
    return [409, `${MAX_RULES} rules are in force already; take some away`];
  }
  return void addRule({ where, logger, severity, until: Date.now() + durationMs }, "handler");
}

/** Makes the change that a request asks for, or says why not. */
function change(method: string, query: URLSearchParams): Refusal | undefined {
  const known = PARAMETERS.get(method);
  if (!known) return [405, "use GET to list levels, POST to set one, or DELETE to take one away"];
  const unknown = [...query.keys()].find((key) => !known.includes(key));
  if (unknown !== undefined) return [400, `"${unknown}" is not one of the parameters ${known.join(", ")}`];
  const logger = query.get("logger") ?? "";
  if (logger.length > MAX_NAME_LENGTH) return [400, `logger is longer than ${MAX_NAME_LENGTH} characters`];
  const where = readConditions(query.getAll("where"));
  if (!where)
    return [
      400,
      `each where must be its own key, = and a value, in ${MAX_NAME_LENGTH} characters, as in where=tenant.id=acme`,
    ];
  if (method === "DELETE") return void (where.size > 0 ? removeRule({ where, logger }) : override(logger, undefined));

  const [level, duration] = [query.get("level"), query.get("for")];
  if (level === null) return [400, `give the level in the query, as in ${EXAMPLE}`];
  const severity = parseSeverity(level);
  if (severity === undefined) return [400, `level must be ${LEVEL_CHOICES}; got "${level}"`];
  const durationMs = duration === null ? undefined : (parseDuration(duration) ?? 0);
  if (durationMs !== undefined && (durationMs <= 0 || durationMs > MAX_DURATION_MS)) {
    return [400, `for must be a time of up to 7d, such as 90s, 10m or 1h; got "${duration}"`];
  }
  if (where.size > 0) return setRule(where, logger, severity, durationMs);
  if (runtimeLevels().size >= MAX_OVERRIDES && !runtimeLevels().has(logger)) {
    return [409, `${MAX_OVERRIDES} loggers already have a level of their own; take some away, or use a glob`];
  }
  return void override(logger, severity, durationMs);
}

function send(response: HttpResponse, status: number, body: string, headers: Record<string, string> = {}): void {
  response.writeHead(status, {
    "content-type": "application/json; charset=utf-8",
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    ...(status === 401 && { "www-authenticate": 'Bearer realm="spanlog"' }),
    ...(status === 405 && { allow: "GET, HEAD, POST, DELETE" }),
    ...headers,
  });
  response.end(body);
}

/**
 * A `node:http` or Express handler, for any path, that lists levels (GET), sets one (POST
 * `?logger=shop.db&level=debug&for=10m`) and takes one away (DELETE `?logger=shop.db`). With `where=tenant.id=acme`, the level
 * is for the records with that attribute. A browser gets a page that asks for the token.
 * A handler that was made before `lockConfiguration` keeps working; a later one only lists.
 */
export function levelsHandler(options: LevelsHandlerOptions): (request: HttpRequest, response: HttpResponse) => void {
  checkKeys("the options of levelsHandler", options, ["token"]);
  const expected = digest(checkToken(options.token));
  const locked: Refusal | undefined = isLocked() ? [409, "the application has locked the configuration"] : undefined;
  const page = levelsPage();

  return ({ method = "", url = "", headers }, response) => {
    const isRead = method === "GET" || method === "HEAD";
    const given = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
    const isAllowed = timingSafeEqual(digest(given), expected);
    // The page is the same for every process, and holds no data.
    if (isRead && headers.accept?.includes("text/html")) {
      send(response, isAllowed ? 200 : 401, page.html, page.headers);
      return;
    }
    let refusal: Refusal | undefined;
    if (!isAllowed) refusal = [401, "the token is missing or wrong; send it as Authorization: Bearer <token>"];
    else if (!isRead) refusal = locked ?? change(method, new URLSearchParams(url.replace(/^[^?]*/, "")));
    const body = refusal ? { error: refusal[1] } : { loggers: levelRows(), rules: ruleRows() };
    send(response, refusal?.[0] ?? 200, `${safeJson(body)}\n`);
  };
}
