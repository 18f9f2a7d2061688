/** A place in the caller's code. */
export interface Source {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly function: string | undefined;
}

/** The function that the caller called. Frames from it upwards are not the caller's. */
export type Boundary = (...parameters: never[]) => unknown;

const V8_FRAME = /^\s+at (?:async )?(?:(.+?) \()?(.+?):(\d+):(\d+)\)?$/;
const OTHER_FRAME = /^(.*?)@(.+):(\d+):(\d+)$/;

function toPath(location: string): string {
  if (!location.startsWith("file://")) return location;
  return decodeURIComponent(new URL(location).pathname).replace(/^\/(?=[A-Za-z]:)/, "");
}

/**
 * Where `boundary` was called from, `skip` frames further out. It reads the formatted stack, which is where the
 * runtime applies source maps.
 */
export function findSource(boundary: Boundary, skip: number): Source | undefined {
  const holder = { stack: "" };
  const limit = Error.stackTraceLimit;
  try {
    Reflect.set(Error, "stackTraceLimit", skip + 1);
    Error.captureStackTrace(holder, boundary);
    const frame = holder.stack.trimEnd().split("\n").at(-1) ?? "";
    const [, name, file, line, column] = V8_FRAME.exec(frame) ?? OTHER_FRAME.exec(frame) ?? [];
    if (!file) return undefined;
    return { file: toPath(file), line: Number(line), column: Number(column), function: name || undefined };
  } catch {
    return undefined;
  } finally {
    Reflect.set(Error, "stackTraceLimit", limit);
  }
}
