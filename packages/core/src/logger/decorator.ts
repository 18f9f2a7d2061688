import { type Class, getLogger } from "./logger.ts";

/**
 * A class decorator that gives instances a `log` property: the logger named after the class, under `parent` if one
 * is given. Declare it in the class as `declare readonly log: Logger`. Works as a standard and as a legacy decorator.
 */
export function logged(parent = ""): (target: Class, context?: { readonly name?: string }) => void {
  return (target, context) => {
    const value = getLogger(parent).child(context?.name ?? target.name);
    Object.defineProperty(target.prototype, "log", { value, writable: true, configurable: true });
  };
}
