import { errorType, isData } from "./errors.ts";
import { isError, readProperty } from "./kinds.ts";
import { enter, type Place } from "./paths.ts";
import { CIRCULAR, TRUNCATED, UNREADABLE } from "./value.ts";

/** How many causes and aggregate members one stack trace shows. */
const MAX_CHAINED = 32;

const FRAME = /^\s+at |^[^@]*@.*:\d+:\d+$/;
const MAX_FRAMES = 200;
const MAX_FRAME_LENGTH = 1024;

/** The frames of a stack. If it has V8's, a line that only looks like another engine's is part of a message. */
function framesOf(stack: string): string[] {
  const lines = stack.slice(-MAX_FRAMES * MAX_FRAME_LENGTH).split("\n");
  const frames = lines.slice(-MAX_FRAMES).filter((line) => line.length <= MAX_FRAME_LENGTH && FRAME.test(line));
  const ofV8 = frames.filter((line) => line.startsWith("    at "));
  return ofV8.length > 0 ? ofV8 : frames;
}

/** One error's stack, with `shown` in place of its `message`. With `isBare`, it keeps nothing else but the frames. */
export function stackOf(error: Error, message: string, shown: string, isBare: boolean): string {
  const found = readProperty(error, "stack");
  const stack = typeof found === "string" ? found : "";
  if (!isBare && stack !== "" && stack.includes(message)) {
    return shown === message ? stack : stack.replaceAll(message, () => shown);
  }
  // The stack has no heading (Firefox, Safari), an outdated one, or one that must not be shown whole.
  return [`${errorType(error)}: ${shown}`, ...framesOf(stack.replace(`${message}\n`, "\n"))].join("\n");
}

/**
 * The stack of the error at `start`, followed by those of its members, of what it suppressed, and of its causes.
 * `describe` gives the text of each, which need not be an error.
 */
export function stackTrace(error: Error, start: Place, describe: (value: unknown, place: Place) => string): string {
  const ancestors: unknown[] = [];
  let remaining = MAX_CHAINED;

  function render(value: unknown, place: Place): string {
    if (remaining-- < 0) return TRUNCATED;
    if (ancestors.includes(value)) return CIRCULAR;
    let text = describe(value, place);
    if (!isError(value)) return text;
    ancestors.push(value);
    const addMember = (owner: object, key: string | number, outer: Place): void => {
      const member = render(readProperty(owner, key, UNREADABLE), enter(outer, String(key)));
      text += `\n  [${key}] ${member.replaceAll("\n", "\n  ")}`;
    };
    const members = readProperty(value, "errors");
    for (let index = 0; Array.isArray(members) && index < members.length && remaining >= -1; index++) {
      addMember(members, index, enter(place, "errors"));
    }
    if (errorType(value) === "SuppressedError") {
      for (const key of ["error", "suppressed"]) addMember(value, key, place);
    }
    const cause = readProperty(value, "cause", UNREADABLE);
    const causedBy = isData(cause) ? `\nCaused by: ${render(cause, enter(place, "cause"))}` : "";
    ancestors.pop();
    // axios has added it already.
    return text.endsWith(causedBy) ? text : text + causedBy;
  }

  return render(error, start);
}
