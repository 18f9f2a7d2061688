import { checkObject, checkType, hostProcess, invalid, resourceFromEnv, VERSION } from "@spanlog/core/internal";

/** A value that describes a service. */
export type ResourceValue = string | number | boolean | readonly string[] | readonly number[] | readonly boolean[];

/** Which service the records come from. */
export interface ResourceOptions {
  /** `service.name`. By default `OTEL_SERVICE_NAME`. */
  serviceName?: string;
  /** More attributes, such as `service.version`, over those of `OTEL_RESOURCE_ATTRIBUTES`. */
  resource?: Readonly<Record<string, ResourceValue | undefined>>;
}

const isScalar = (value: unknown): boolean => ["string", "number", "boolean"].includes(typeof value);

/** The resource's attributes: options over the environment, and the environment over the defaults. */
export function resolveResource({ serviceName, resource = {} }: ResourceOptions): Record<string, ResourceValue> {
  checkObject("resource", resource);
  const attributes: Record<string, ResourceValue> = {
    "service.name": hostProcess ? "unknown_service:node" : "unknown_service",
    "telemetry.sdk.name": "spanlog",
    "telemetry.sdk.version": VERSION,
    "telemetry.sdk.language": hostProcess ? "nodejs" : "webjs",
    ...resourceFromEnv(),
  };
  const given = [
    ...Object.entries(resource),
    ["service.name", checkType("serviceName", serviceName, "string") || undefined] as const,
  ];
  for (const [key, value] of given) {
    if (value === undefined) continue;
    const isValid = Array.isArray(value) ? value.every(isScalar) : isScalar(value);
    if (!isValid || key === "")
      invalid(`resource["${key}"]`, value, "a string, number or boolean, or an array of them");
    attributes[key] = value;
  }
  return attributes;
}
