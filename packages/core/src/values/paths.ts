// Rules on paths are followed key by key, all at once, so a value costs the same however deep or odd its keys are.
import { matchesGlob } from "../base/glob.ts";

/** What a rule does to everything at or under its path. */
export type Effect = "hide" | "allow" | "hash";

/** What remains of a rule: the next key that it waits for, or its effect once the whole path has matched. */
type Rest = Effect | { readonly key: string; readonly rest: Rest };

/** A position in the attributes, as the rules that can still apply there. */
export type Place = readonly Rest[];

const PART = /\[\s*(["'`])((?:\\.|(?!\1)[^\\])*)\1\s*\]|\[([^[\]"'`]*)\]|([^.[\]]+)|\./gy;
const INDEX = /^\d+$/;

/** The keys of a path such as `a.b[0]["c-d"]`. None if it is malformed. */
export function parsePath(path: string): string[] {
  const parts = [...path.matchAll(PART)];
  if (parts.map(([whole]) => whole).join("") !== path) return [];
  return parts
    .flatMap(([, , quoted, bracketed, bare]) => (quoted?.replace(/\\(.)/g, "$1") ?? bracketed ?? bare ?? "").split("."))
    .filter(Boolean);
}

/** A rule, as seen from the top of the attributes. */
export const ruleOf = (keys: readonly string[], effect: Effect): Rest =>
  keys.reduceRight<Rest>((rest, key) => ({ key, rest }), effect);

/** Whether text must not show what is at `place`. Text has no room for pseudonyms. */
export const isHidden = (place: Place): boolean => place.includes("hide") || place.includes("hash");

function step(place: Place, key: string): Rest[] {
  // A rule may name an array's index or step over it.
  const next = INDEX.test(key) ? [...place] : place.filter((rule) => typeof rule === "string");
  for (const rule of place) {
    if (typeof rule === "string") continue;
    const matches = rule.key === key || (rule.key.includes("*") && matchesGlob(rule.key, key));
    if (matches && !next.includes(rule.rest)) next.push(rule.rest);
  }
  return next;
}

/** The place under `key`. A key with dots in it counts both as one key and as nested ones. */
export function enter(place: Place, key: string): Place {
  if (place.length === 0) return place;
  const whole = step(place, key);
  return key.includes(".") ? [...new Set([...whole, ...key.split(".").reduce(step, place)])] : whole;
}
