import { ByteWriter, utf8Prefix } from "@spanlog/core/internal";
import type { Pair } from "../system/flatten.ts";
import type { JournalRecord } from "./fields.ts";

/** journald discards an entry of more than 1,024 fields. */
const MAX_FIELDS = 960;
/** The most that a field takes beside its value: a name, a length and two newlines. */
const FIELD_OVERHEAD = 64 + 8 + 2;

const out = /* @__PURE__ */ new ByteWriter(16 * 1024);

/** Every field goes with its length, so no value can end early and begin another field. */
function encode(pairs: Pair[]): Buffer {
  out.clear();
  for (const [name, text] of pairs) {
    out.text(name);
    out.byte(0x0a);
    out.reserve(8);
    out.length += 8;
    const start = out.length;
    out.text(text);
    out.view.setUint32(start - 8, out.length - start, true);
    out.view.setUint32(start - 4, 0);
    out.byte(0x0a);
  }
  return Buffer.from(out.written());
}

/** Deals fields into groups of at most `room` bytes. Only a value too long for a group of its own is divided. */
function divide(pairs: Pair[], room: number): Pair[][] {
  const groups: Pair[][] = [];
  let free = 0;
  for (const [name, whole] of pairs) {
    let rest = whole;
    do {
      const text = utf8Prefix(rest, room - FIELD_OVERHEAD);
      const size = FIELD_OVERHEAD + Buffer.byteLength(text);
      if (size > free || groups.at(-1)?.length === MAX_FIELDS) {
        groups.push([]);
        free = room;
      }
      groups.at(-1)?.push([name, text]);
      free -= size;
      rest = rest.slice(text.length);
    } while (rest !== "");
  }
  return groups;
}

/**
 * A record in the journal's native protocol. One that is too large for a datagram becomes several entries, each with
 * the whole head and `SPANLOG_PART=2/3`, because the protocol's other way, a passed descriptor, is closed to Node.
 */
export function datagramsOf({ head, message, attributes }: JournalRecord, maxBytes: number): Buffer[] {
  const body: Pair[] = [["MESSAGE", message], ...attributes];
  const whole = encode([...head, ...body]);
  if (whole.length <= maxBytes && body.length <= MAX_FIELDS) return [whole];
  const groups = divide(body, Math.max(1024, maxBytes - encode(head).length - 2 * FIELD_OVERHEAD));
  return groups.map((group, index) => {
    const filler: Pair[] = group[0]?.[0] === "MESSAGE" ? [] : [["MESSAGE", "(continued)"]];
    return encode([...head, ["SPANLOG_PART", `${index + 1}/${groups.length}`], ...filler, ...group]);
  });
}
