import type { Attributes } from "@opentelemetry/api";
import type { ReadableLogRecord } from "@opentelemetry/sdk-logs";
import { type Entries, flattenEntry } from "@spanlog/core/internal";
import { Emitter } from "@spanlog/otel/internal";
import type { Resource, ResourceReader } from "@spanlog/otlp/internal";
import type { Packages } from "../load.ts";

export const PIPELINE_PACKAGES = {
  "@opentelemetry/resources": () => import("@opentelemetry/resources"),
  "@opentelemetry/sdk-logs": () => import("@opentelemetry/sdk-logs"),
};

export type PipelinePackages = Packages<typeof PIPELINE_PACKAGES>;

/** Turns a batch into the records that an exporter or serializer of the SDK takes. */
export type Converter = (batch: Entries) => ReadableLogRecord[];

const done = async (): Promise<void> => {};

/** Has the SDK's provider make the records, since their shape differs between its versions. */
export function converterOf(packages: PipelinePackages, readResource: ResourceReader, flattens: boolean): Converter {
  const made: ReadableLogRecord[] = [];
  function emitterFor(resource: Resource): Emitter {
    const provider = new packages["@opentelemetry/sdk-logs"].LoggerProvider({
      resource: packages["@opentelemetry/resources"].resourceFromAttributes(resource as Attributes),
      logRecordLimits: { attributeCountLimit: Infinity },
      processors: [{ onEmit: (record: ReadableLogRecord) => void made.push(record), forceFlush: done, shutdown: done }],
    });
    // Required as CommonJS, an SDK that is newer than the api loads, and throws only here.
    provider.getLogger("spanlog").enabled({ severityNumber: 9 });
    return new Emitter(provider);
  }
  let resource = readResource();
  let emitter = emitterFor(resource);
  return (batch) => {
    if (resource !== readResource()) {
      resource = readResource();
      emitter = emitterFor(resource);
    }
    made.length = 0;
    for (const { entry } of batch) emitter.emit(flattens ? flattenEntry(entry) : entry);
    return made.splice(0);
  };
}
