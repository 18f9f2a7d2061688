// PM2 and test runners collect output by replacing the stream's `write`, and other tools watch or change it there.
import type { Frames } from "@spanlog/core/internal";

const NEWLINE = 0x0a;

/** Whether `write` is another's. A tool that has put the original back leaves it as an own property. */
export const isWrapped = (stream: NodeJS.WriteStream): boolean => stream.write !== Object.getPrototypeOf(stream).write;

function linesOf(bytes: Uint8Array, time: number): Frames {
  const ends: number[] = [];
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) ends.push(at + 1);
  if (bytes.length > (ends.at(-1) ?? 0)) ends.push(bytes.length);
  return { bytes, ends, time };
}

/**
 * Gives records to the wrapper of an idle stream, and returns what it passed on, for the caller to write. The stream
 * itself would hold that without a bound, lose it at exit, and turn a closed pipe into a crash.
 */
export function throughWrapper(stream: NodeJS.WriteStream, records: Frames): Frames {
  const passed: Uint8Array[] = [];
  const own = Object.getOwnPropertyDescriptor(stream, "_write");
  stream._write = (chunk, encoding, done) => {
    passed.push(Buffer.from(chunk, encoding));
    done();
  };
  try {
    stream.write(new TextDecoder().decode(records.bytes));
  } finally {
    if (own) Object.defineProperty(stream, "_write", own);
    else Reflect.deleteProperty(stream, "_write");
  }
  const bytes = Buffer.concat(passed);
  return bytes.equals(records.bytes) ? records : linesOf(bytes, records.time);
}
