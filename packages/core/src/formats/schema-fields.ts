// What the schemas of Elastic and Google have fields of their own for. Elasticsearch refuses a record in which a field
// has another type than usual, so a value is taken only if it has the right one.
import type { LogAttributes, LogValue } from "../record/record.ts";
import { errorMap, marksAside } from "./one-shape.ts";
import { isMap } from "./parts.ts";

const asText = (value: LogValue | undefined): string | undefined => (typeof value === "string" ? value : undefined);

const asWhole = (value: LogValue | undefined): number | undefined =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 31 ? (value as number) : undefined;

/** The main error's own properties are a map under these keys, while a service may log text or anything else there. */
const ERROR_KEYS = ["error", "err"];

/** Takes the main error and the place in the source out of the attributes. The rest stay apart, where they can forge no field. */
export function separate(given: LogAttributes) {
  const rest: Record<string, LogValue> = { ...given };
  const take = <T>(key: string, convert: (value: LogValue | undefined) => T | undefined): T | undefined => {
    const value = convert(rest[key]);
    if (value !== undefined) delete rest[key];
    return value;
  };
  for (const key of ERROR_KEYS) if (rest[key] !== undefined && rest[key] !== null) rest[key] = errorMap(rest[key]);
  const map = [rest.error, rest.err].find(isMap);
  const error = {
    type: take("exception.type", asText),
    message: take("exception.message", asText) ?? asText(map?.message),
    stack: take("exception.stacktrace", asText),
    code: asText(map?.code),
  };
  const file = take("code.file.path", asText);
  const source =
    file === undefined
      ? undefined
      : { file, line: take("code.line.number", asWhole), function: take("code.function.name", asText) };
  return { error, source, attributes: Object.keys(rest).length > 0 ? marksAside(rest) : undefined };
}

/** The HTTP request that a record describes in OpenTelemetry's attributes, as request logging writes them. */
export function requestOf(attributes: LogAttributes) {
  const method = asText(attributes["http.request.method"]);
  if (method === undefined) return undefined;
  const { duration_ms: durationMs } = attributes;
  return {
    method,
    status: asWhole(attributes["http.response.status_code"]),
    durationMs: typeof durationMs === "number" && durationMs >= 0 && durationMs < 2 ** 32 ? durationMs : undefined,
    scheme: asText(attributes["url.scheme"]),
    host: asText(attributes["server.address"]),
    port: asWhole(attributes["server.port"]),
    path: asText(attributes["url.path"]),
    query: asText(attributes["url.query"]),
    client: asText(attributes["client.address"]),
    version: asText(attributes["network.protocol.version"]),
    userAgent: asText(attributes["user_agent.original"]),
  };
}

export type HttpRequest = NonNullable<ReturnType<typeof requestOf>>;

/** The id that request logging puts on every record of a request. */
export const requestIdOf = (attributes: LogAttributes): string | undefined => asText(attributes["http.request.id"]);

/** The kind of failure where nothing was thrown, such as a request's `503` or `aborted`. */
export const errorTypeOf = (attributes: LogAttributes): string | undefined => asText(attributes["error.type"]);
