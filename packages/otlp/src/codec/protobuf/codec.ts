// ExportLogsServiceRequest.

import type { Entry, Fields } from "@spanlog/core/internal";
import { ByteWriter, flattenEntry } from "@spanlog/core/internal";
import { Codec } from "../codec.ts";
import { writeRecord } from "./record.ts";
import { writePairs } from "./values.ts";
import { close, open, readFields, writeBytes, writeText } from "./wire.ts";

/** ResourceLogs and ScopeLogs each begin with the field that describes them, and then repeat the second. */
const FIRST = 0x0a;
const REPEATED = 0x12;
/** Five bytes hold any length, so the open fields never have to move. */
const OUTER_WIDTH = 5;
/** Two bytes hold the length of nearly every record. */
const RECORD_WIDTH = 2;

/** Encodes records into one request. Each run of records from one logger is one scope, which keeps their order. */
export class ProtobufCodec extends Codec {
  readonly contentType = "application/x-protobuf";
  private readonly out = new ByteWriter(256 * 1024);
  private readonly resource: Uint8Array;
  private readonly flattens: boolean;
  private logger: string | undefined;
  private scopeStart = 0;

  constructor(resource: Fields, flattens = false) {
    super();
    this.flattens = flattens;
    const { out } = this;
    const start = open(FIRST, out);
    writePairs(FIRST, resource, out);
    close(start, out);
    this.resource = out.written().slice();
    this.clear();
  }

  get size(): number {
    return this.out.length;
  }

  add(entry: Entry): void {
    const { out } = this;
    const { length: before } = out;
    const { logger, scopeStart } = this;
    try {
      if (entry.logger !== logger) this.openScope(entry.logger);
      const start = open(REPEATED, out, RECORD_WIDTH);
      writeRecord(this.flattens ? flattenEntry(entry) : entry, out);
      close(start, out, RECORD_WIDTH);
    } catch (error) {
      out.length = before;
      this.logger = logger;
      this.scopeStart = scopeStart;
      throw error;
    }
  }

  body(): Uint8Array {
    const { out } = this;
    if (this.logger !== undefined) close(this.scopeStart, out, OUTER_WIDTH);
    close(1 + OUTER_WIDTH, out, OUTER_WIDTH);
    return out.written();
  }

  clear(): void {
    const { out } = this;
    out.clear();
    open(FIRST, out, OUTER_WIDTH);
    out.append(this.resource);
    this.logger = undefined;
  }

  select(body: Uint8Array, isKept: (index: number) => boolean): { body: Uint8Array; count: number } {
    const out = new ByteWriter(body.length + 64);
    let index = 0;
    let count = 0;
    const copy = (tag: number, message: Uint8Array, isScope: boolean): void => {
      const [before, countBefore] = [out.length, count];
      const start = open(tag, out, OUTER_WIDTH);
      for (const field of readFields(message)) {
        const isWhole = field.bytes.length === field.number;
        if (field.tag === FIRST) writeBytes(FIRST, field.bytes, out);
        else if (!isScope) copy(REPEATED, field.bytes, true);
        else if (isWhole && isKept(index++)) {
          writeBytes(REPEATED, field.bytes, out);
          count++;
        }
      }
      if (count > countBefore) close(start, out, OUTER_WIDTH);
      else out.length = before;
    };
    for (const field of readFields(body)) copy(FIRST, field.bytes, false);
    return { body: out.written().slice(), count };
  }

  private openScope(logger: string): void {
    const { out } = this;
    if (this.logger !== undefined) close(this.scopeStart, out, OUTER_WIDTH);
    this.scopeStart = open(REPEATED, out, OUTER_WIDTH);
    const start = open(FIRST, out);
    writeText(FIRST, logger, out);
    close(start, out);
    this.logger = logger;
  }
}
