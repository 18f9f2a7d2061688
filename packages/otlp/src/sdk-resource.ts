// The resource of the application's own OpenTelemetry SDK.
import { orNothing, otelGlobals, slot } from "@spanlog/core/internal";

/** A value that describes a service. */
export type ResourceValue = string | number | boolean | readonly string[] | readonly number[] | readonly boolean[];

export type Resource = Readonly<Record<string, ResourceValue>>;

/** A resource as the SDK has it. Of two attributes with one key, the first counts. */
export interface SdkResource {
  getRawAttributes?(): [string, unknown][];
  readonly attributes?: object;
  readonly asyncAttributesPending?: boolean;
  waitForAsyncAttributes?(): Promise<void>;
}

/** The SDK's process detector records these whole, with any password that an argument holds. */
const COMMAND_LINE = ["process.command_args", "process.command_line"];

const known = /* @__PURE__ */ slot("sdk resource", () => ({
  offered: undefined as SdkResource | undefined,
  read: new WeakMap<SdkResource, Resource | undefined>(),
}));

/** Makes the resource of a tracer provider known, for when that provider is not the global one. */
export function offerResource(resource: SdkResource | undefined): void {
  known.offered ??= resource;
}

/** The one use of a tracer provider's `_resource`. Only spans show it in public, and records come before any. */
function registeredResource(): SdkResource | undefined {
  const provider = otelGlobals()?.trace?.getDelegate?.() as { _resource?: SdkResource } | undefined;
  return provider?._resource;
}

/** Whether a resource can hold the value, alone or in an array. */
export const isScalar = (value: unknown): boolean => ["string", "number", "boolean"].includes(typeof value);

/** The API allows `undefined` in an array, and the SDK checks nothing. The encoders know only null as an empty item. */
const withNulls = (items: unknown[]): unknown[] => Array.from(items, (item) => (isScalar(item) ? item : null));

function settledPart(resource: SdkResource): Resource | undefined {
  const attributes = new Map<string, unknown>();
  for (const [key, value] of resource.getRawAttributes?.() ?? Object.entries(resource.attributes ?? {})) {
    if (!key || attributes.has(key) || COMMAND_LINE.includes(key)) continue;
    if (Array.isArray(value)) attributes.set(key, withNulls(value));
    else if (isScalar(value)) attributes.set(key, value);
  }
  // Sentry's provider describes Sentry, and not the service.
  return attributes.get("service.namespace") === "sentry" ? undefined : (Object.fromEntries(attributes) as Resource);
}

/** What is known of it now: the same object until more is. */
function knownPart(resource: SdkResource | undefined): Resource | undefined {
  if (!resource) return undefined;
  if (!known.read.has(resource)) {
    const read = (): void =>
      void known.read.set(
        resource,
        orNothing(() => settledPart(resource)),
      );
    read();
    if (resource.asyncAttributesPending) resource.waitForAsyncAttributes?.().then(read, read);
  }
  return known.read.get(resource);
}

/** The resource of the application's SDK, if it has one. */
export const sdkResource = (): Resource | undefined => knownPart(orNothing(registeredResource) ?? known.offered);

/** The resource of a further provider. Undefined for the one that describes the process. */
export function resourceApart(resource: SdkResource | undefined): Resource | undefined {
  const part = knownPart(resource);
  return part === sdkResource() ? undefined : part;
}
