// A line as container runtimes store it: in pieces of 16 KiB.
import { range } from "./logs.ts";

export const TIME = "2026-03-01T10:15:31.123456789Z";

function piecesOf(text, size) {
  const bytes = Buffer.from(text.replace(/\n$/, ""));
  const count = Math.max(1, Math.ceil(bytes.length / size));
  return range(0, count).map((n) => ({ bytes: bytes.subarray(n * size, (n + 1) * size), isLast: n === count - 1 }));
}

export const cri = (text, stream = "stdout", size = 16_384) =>
  piecesOf(text, size).map(({ bytes, isLast }) =>
    Buffer.concat([Buffer.from(`${TIME} ${stream} ${isLast ? "F" : "P"} `), bytes, Buffer.from("\n")]),
  );

export const docker = (text, stream = "stdout") =>
  piecesOf(text, 16_384).map(({ bytes, isLast }) =>
    Buffer.from(`${JSON.stringify({ log: `${bytes}${isLast ? "\n" : ""}`, stream, time: TIME })}\n`),
  );
