import {
  checkObject,
  checkType,
  hostProcess,
  invalid,
  orNothing,
  reportOnce,
  resourceFromEnv,
  slot,
  VERSION,
} from "@spanlog/core/internal";
import { isScalar, type Resource, type ResourceValue, sdkResource } from "./sdk-resource.ts";

/** Which service the records come from. */
export interface ResourceOptions {
  /** `service.name`. By default `OTEL_SERVICE_NAME`. */
  serviceName?: string;
  /** More attributes, such as `service.version`, over those of `OTEL_RESOURCE_ATTRIBUTES`. */
  resource?: Readonly<Record<string, ResourceValue | undefined>>;
}

function givenResource({ serviceName, resource = {} }: ResourceOptions): Resource {
  checkObject("resource", resource);
  const pairs = [
    ...Object.entries(resource),
    ["service.name", checkType("serviceName", serviceName, "string") || undefined] as const,
  ].filter(([, value]) => value !== undefined);
  for (const [key, value] of pairs) {
    const isValid = Array.isArray(value) ? Array.from(value).every(isScalar) : isScalar(value);
    if (!isValid || key === "")
      invalid(`resource["${key}"]`, value, "a string, number or boolean, or an array of them");
  }
  return Object.fromEntries(pairs) as Resource;
}

const own = /* @__PURE__ */ slot("instance", () => ({ id: undefined as string | undefined }));

/** Tells this process from the service's others. An edge runtime gives random numbers only inside a request. */
export function instanceId(): string | undefined {
  own.id ??= orNothing(() => crypto.randomUUID());
  return own.id;
}

/** As a key of the options, says that the records are another process's, so this one is not described. */
export const FROM_ELSEWHERE: unique symbol = Symbol.for("spanlog.from-elsewhere.v1");

/** Where this process runs. Its arguments may hold secrets, and stay out. */
function ownResource(describesProcess: boolean): Resource {
  const os = orNothing(() => hostProcess?.getBuiltinModule?.("os")) as { hostname(): string } | undefined;
  const { pid, versions = {} } = (hostProcess ?? {}) as { pid?: number; versions?: Record<string, string> };
  const runtime = ["bun", "deno"].find((name) => versions[name]);
  const attributes = {
    "telemetry.sdk.name": "spanlog",
    "telemetry.sdk.version": VERSION,
    "telemetry.sdk.language": hostProcess ? "nodejs" : "webjs",
    ...(describesProcess &&
      os && {
        "service.instance.id": instanceId(),
        "host.name": orNothing(() => os.hostname()),
        "process.pid": pid,
        "process.runtime.name": runtime ?? "nodejs",
        "process.runtime.version": versions[runtime ?? "node"],
      }),
  };
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => value)) as Resource;
}

const isNamed = (name: ResourceValue | undefined): boolean =>
  name !== undefined && !String(name).startsWith("unknown_service");

/** Gives the resource as it is now: the same object for as long as nothing has changed. */
export type ResourceReader = () => Resource;

/**
 * Checks the options, and follows the resource: the options, over that of the application's SDK, over the environment.
 * It is read anew for each batch, because an SDK may start later, and learns some attributes asynchronously.
 */
export function resourceReader(options: ResourceOptions): ResourceReader {
  const given = givenResource(options);
  const fromEnv = resourceFromEnv();
  let last: { readonly sdk: Resource | undefined; readonly resource: Resource } | undefined;
  return () => {
    const sdk = sdkResource();
    if (last && last.sdk === sdk) return last.resource;
    const name =
      given["service.name"] ??
      [sdk?.["service.name"], fromEnv["service.name"]].find(isNamed) ??
      sdk?.["service.name"] ??
      fromEnv["service.name"] ??
      (hostProcess ? "unknown_service:node" : "unknown_service");
    const theirs = sdk?.["service.name"];
    if (theirs !== undefined && theirs !== name && isNamed(name)) {
      reportOnce(
        `records go out under the service name "${name}", but the OpenTelemetry SDK's is "${theirs}", so a backend ` +
          "shows two services. Give the name to the SDK, or in OTEL_SERVICE_NAME, and leave out serviceName",
      );
    }
    last = {
      sdk,
      resource: {
        ...(!sdk && ownResource(!(FROM_ELSEWHERE in options))),
        ...fromEnv,
        ...sdk,
        ...given,
        "service.name": name,
      },
    };
    return last.resource;
  };
}
