import { addQuotes, findQuotes } from "./error-secrets.ts";
import { errorMessage, isMask, maskedValues, propertiesOf, publicFormOf } from "./errors.ts";
import { type AnyObject, isError, readProperty } from "./kinds.ts";
import { enter, isHidden, type Place } from "./paths.ts";
import type { Policy } from "./policy.ts";
import { stackOf } from "./stack-trace.ts";
import { cutText } from "./text.ts";
import { REDACTED } from "./value.ts";

/** Reads one error and all the errors inside it, which share their secrets and write no stack twice. */
export interface ErrorReader {
  /** How their text may repeat the values that are hidden in their properties. */
  readonly quotes: Set<string>;
  /** The errors whose stack the record has. */
  readonly traced: Set<unknown>;
  /** Set if an earlier record has all their stacks. */
  omitsStacks?: boolean;
  /** `message` or `stack`, when a rule hides the main error's: that holds for the inner errors too. */
  readonly hidden: Set<string>;
  /** Whether a rule on keys or paths keeps the text under `key` out of the record. */
  hides(place: Place, key: string): boolean;
  properties(error: Error, place: Place): AnyObject;
  /** The message of the error at `place`, which is yet to be masked and bounded. */
  message(error: Error, place: Place): string;
  /** The stack of the error at `place`, or the text of whatever else stands there as a cause. */
  stack(value: unknown, place: Place): string;
}

/** `show` gives the text for a message or a cause that is neither a string nor an error. */
export function createErrorReader(policy: Policy, show: (value: unknown, place: Place) => string): ErrorReader {
  const quotes = new Set<string>();
  const traced = new Set<unknown>();
  const hidden = new Set<string>();
  const seen = new Set<unknown>();
  // `toJSON` may be costly, so it is called once.
  const forms = new Map<Error, object>();

  function formOf(error: Error, place: Place): object {
    if (!forms.has(error)) {
      const form = publicFormOf(error);
      forms.set(error, form);
      findQuotes(policy, error, place, quotes, seen);
      for (const value of maskedValues(form, error)) addQuotes(quotes, value, true);
    }
    return forms.get(error) as object;
  }

  const hides = (place: Place, key: string): boolean =>
    hidden.has(key) || policy.verdict(key).isSensitive || isHidden(enter(place, key));

  const ownMessage = (error: Error, place: Place): string =>
    errorMessage(error, (value) => show(value, enter(place, "message")));

  function message(error: Error, place: Place): string {
    const given = readProperty(formOf(error, place), "message");
    if (hides(place, "message")) return REDACTED;
    // Any other message that `toJSON` gives is often a bland text for clients.
    return isMask(given) ? given : ownMessage(error, place);
  }

  function stack(value: unknown, place: Place): string {
    if (!isError(value)) return hidden.has("message") ? REDACTED : show(value, place);
    traced.add(value);
    if (hides(place, "stack")) return REDACTED;
    // A longer message would leave no room for the frames and causes.
    const maxLength = Math.ceil(policy.limits.stringBytes / 4);
    const own = ownMessage(value, place);
    const shown = message(value, place);
    const masked = policy.maskStart(shown, maxLength, quotes);
    const isLong = shown.length > maxLength;
    return stackOf(value, own, isLong ? cutText(masked, maxLength) : masked, isLong || shown !== own);
  }

  const properties = (error: Error, place: Place): AnyObject =>
    propertiesOf(error, formOf(error, place), policy.limits.entries);
  return { quotes, traced, hidden, hides, properties, message, stack };
}
