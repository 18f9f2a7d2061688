import { slot } from "@spanlog/core/internal";
import { type Resource, type ResourceReader, resourceReader } from "@spanlog/otlp/internal";

const started = /* @__PURE__ */ slot("process resource", () => ({ read: undefined as ResourceReader | undefined }));

/** The resource of the latest `start`, or without one that of the environment and the application's SDK. */
export function processResource(): Resource {
  started.read ??= resourceReader({});
  return started.read();
}

export function setProcessResource(read: ResourceReader): void {
  started.read = read;
  // Has an SDK's asynchronous attributes waited for from now on.
  read();
}
