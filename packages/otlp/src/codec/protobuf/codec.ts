// ExportLogsServiceRequest, whose outer messages have the same fields as those for traces.

import type { Entry } from "@spanlog/core/internal";
import { ByteWriter, flattenEntry } from "@spanlog/core/internal";
import type { ResourceReader } from "../../resource.ts";
import type { Resource } from "../../sdk-resource.ts";
import { asFields } from "../as-fields.ts";
import { Codec } from "../codec.ts";
import { writeRecord } from "./record.ts";
import { writePairs } from "./values.ts";
import { close, open, readFields, writeBytes, writeText } from "./wire.ts";

/** ResourceLogs and ScopeLogs each begin with the field that describes them, and then repeat the second. */
const FIRST = 0x0a;
const REPEATED = 0x12;
/** Five bytes hold any length, so the open fields never have to move. */
const OUTER_WIDTH = 5;
/** Two bytes hold the length of nearly every record or span event. */
export const RECORD_WIDTH = 2;

/** Encodes records into one request. Each run of records from one logger is one scope, which keeps their order. */
export class ProtobufCodec extends Codec {
  readonly contentType = "application/x-protobuf";
  private readonly out = new ByteWriter(256 * 1024);
  private readonly readResource: ResourceReader;
  /** The resource that the body begins with, and its bytes. */
  private resource: Resource | undefined;
  private resourceBytes: Uint8Array = new Uint8Array();
  private readonly flattens: boolean;
  private logger: string | undefined;
  private scopeStart = 0;

  constructor(readResource: ResourceReader, flattens = false) {
    super();
    this.flattens = flattens;
    this.readResource = readResource;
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
      this.writeItem(entry, out);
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
    this.followResource();
    if (this.logger !== undefined) close(this.scopeStart, out, OUTER_WIDTH);
    close(1 + OUTER_WIDTH, out, OUTER_WIDTH);
    return out.written();
  }

  clear(): void {
    const { out } = this;
    out.clear();
    open(FIRST, out, OUTER_WIDTH);
    out.append(this.resourceBytes);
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

  protected writeItem(entry: Entry, out: ByteWriter): void {
    writeRecord(this.flattens ? flattenEntry(entry) : entry, out);
  }

  /** Writes the fields of an InstrumentationScope. */
  protected writeScope(logger: string, out: ByteWriter): void {
    writeText(FIRST, logger, out);
  }

  /** The resource stays first in the body, so that a spooled batch whose end is torn off still has it. */
  private followResource(): void {
    const resource = this.readResource();
    if (resource === this.resource) return;
    const head = new ByteWriter(1024);
    const start = open(FIRST, head);
    writePairs(FIRST, asFields(resource), head);
    close(start, head);
    const { out } = this;
    const bytes = head.written().slice();
    const shift = bytes.length - this.resourceBytes.length;
    const scopesStart = 1 + OUTER_WIDTH + this.resourceBytes.length;
    out.reserve(bytes.length);
    out.bytes.copyWithin(scopesStart + shift, scopesStart, out.length).set(bytes, 1 + OUTER_WIDTH);
    out.length += shift;
    this.scopeStart += shift;
    this.resource = resource;
    this.resourceBytes = bytes;
  }

  private openScope(logger: string): void {
    const { out } = this;
    // Asked early too, so that an SDK's asynchronous attributes are known by the time that the batch leaves.
    if (this.logger === undefined) this.readResource();
    else close(this.scopeStart, out, OUTER_WIDTH);
    this.scopeStart = open(REPEATED, out, OUTER_WIDTH);
    const start = open(FIRST, out);
    this.writeScope(logger, out);
    close(start, out);
    this.logger = logger;
  }
}
