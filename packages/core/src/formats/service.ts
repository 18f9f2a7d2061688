// Which service a line comes from, for the formats that say so.
import { readEnv } from "../base/host.ts";
import { slot } from "../base/registry.ts";

export interface Service {
  readonly name?: string;
  readonly version?: string;
  readonly environment?: string;
  readonly instance?: string;
}

type Resource = Readonly<Record<string, unknown>>;

const started = /* @__PURE__ */ slot("service", () => ({ read: (): Resource => ({}) }));

/** Describes the service by an OpenTelemetry resource, until the returned function is called. */
export function describeService(read: () => Resource): () => void {
  started.read = read;
  return () => {
    started.read = () => ({});
  };
}

function serviceOf(resource: Resource): Service {
  const text = (key: string): string | undefined => (resource[key] === undefined ? undefined : String(resource[key]));
  const name = text("service.name");
  return {
    name: name?.startsWith("unknown_service") ? undefined : name,
    version: text("service.version"),
    environment: text("deployment.environment.name") ?? text("deployment.environment"),
    instance: text("service.instance.id"),
  };
}

/**
 * Reads the service anew for each record, since a format is often made before `start()` has run. A name given to the
 * format beats that of `start()`, which beats `OTEL_SERVICE_NAME`.
 */
export function serviceReader(ownName: string | undefined): () => Service {
  const nameFromEnv = readEnv("OTEL_SERVICE_NAME");
  return () => {
    const service = serviceOf(started.read());
    return { ...service, name: ownName ?? service.name ?? nameFromEnv };
  };
}
