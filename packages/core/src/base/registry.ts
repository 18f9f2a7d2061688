// One process often holds a build several times: as ESM and CommonJS, or in each bundle of a framework.
import { BUILD } from "./build.ts";

/** A key for something of spanlog's insides. Every copy of this build gets the same one, and no other build does. */
export const privateKey = (name: string): symbol => Symbol.for(`spanlog.${BUILD}.${name}`);

/** The state of one concern, made on first use and shared by every copy of this build in the realm. */
export function slot<T extends object>(name: string, create: () => T): T {
  const realm = globalThis as Record<symbol, Map<string, object> | undefined>;
  const key = privateKey("registry");
  realm[key] ??= new Map();
  if (!realm[key].has(name)) realm[key].set(name, create());
  return realm[key].get(name) as T;
}
