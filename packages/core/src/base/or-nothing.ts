/** Runs a step that may well fail, such as a look at a file that may be gone. Undefined if it throws. */
export function orNothing<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
