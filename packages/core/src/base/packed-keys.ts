import { ByteWriter } from "./bytes.ts";

/** Encoded keys, each as its length in bytes and then its bytes in words of four, which are far cheaper to copy. */
export type PackedKeys = Int32Array;

const scratch = /* @__PURE__ */ new ByteWriter(1024);

/** Packs what `write` appends for each key. */
export function packKeys(
  keys: readonly string[],
  write: (key: string, index: number, out: ByteWriter) => void,
): PackedKeys {
  const words: number[] = [];
  keys.forEach((key, index) => {
    scratch.clear();
    write(key, index, scratch);
    scratch.reserve(3);
    words.push(scratch.length);
    for (let at = 0; at < scratch.length; at += 4) words.push(scratch.view.getInt32(at, true));
  });
  return new Int32Array(words);
}

/** Appends the key that starts at `from`. Returns where the next key starts. */
export function appendKey(packed: PackedKeys, from: number, out: ByteWriter): number {
  const size = packed[from] as number;
  out.reserve(size + 3);
  const { view, length } = out;
  const end = length + size;
  let word = from + 1;
  for (let at = length; at < end; at += 4) view.setInt32(at, packed[word++] as number, true);
  out.length = end;
  return word;
}
