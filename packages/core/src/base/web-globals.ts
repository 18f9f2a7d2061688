// Jest's jsdom environment runs on Node but hides these. The build takes every use of them from here.
import { hostProcess } from "./host.ts";

type Globals = Pick<typeof globalThis, "TextDecoder" | "TextEncoder">;

const find = <Name extends keyof Globals>(name: Name): Globals[Name] =>
  globalThis[name] ?? (hostProcess?.getBuiltinModule?.("util") as Globals | undefined)?.[name];

export const Decoder = /* @__PURE__ */ find("TextDecoder");
export const Encoder = /* @__PURE__ */ find("TextEncoder");
