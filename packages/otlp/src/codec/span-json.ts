// Spans in OTLP's JSON encoding.
import {
  ByteWriter,
  type Encoder,
  type Fields,
  isDouble,
  isFields,
  toBase64,
  type Value,
} from "@spanlog/core/internal";
import type { ResourceReader } from "../resource.ts";
import { asFields } from "./as-fields.ts";
import { JsonCodec } from "./json.ts";
import { flagsOf, nanosecondsOf, type SpanEntry, type SpanLink } from "./span-entry.ts";

function anyValue(value: Value): object {
  if (typeof value === "string") return { stringValue: value.toWellFormed() };
  if (typeof value === "boolean") return { boolValue: value };
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return { intValue: String(value) };
  if (typeof value === "number" || isDouble(value)) {
    return { doubleValue: Number.isFinite(Number(value)) ? Number(value) : String(value) };
  }
  if (value instanceof Uint8Array) return { bytesValue: toBase64(value) };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return isFields(value) ? { kvlistValue: { values: pairs(value) } } : {};
}

/** Fields as a list of KeyValue. */
export const pairs = ({ keys, values }: Fields): object[] =>
  keys.map((key, index) => ({ key, value: anyValue(values[index] as Value) }));

const attributed = ({ fields, droppedAttributes }: Omit<SpanLink, "ids">): object => ({
  attributes: pairs(fields),
  droppedAttributesCount: droppedAttributes,
});

function identified(item: SpanLink, isRemote: boolean | undefined): object {
  const { traceId, spanId, traceState } = item.ids;
  const flags = flagsOf(item.ids, isRemote);
  return { traceId, spanId, traceState: traceState?.serialize(), flags, ...attributed(item) };
}

/** Writes a ScopeSpans with one span. */
const encodeSpan: Encoder = (entry, out) => {
  const span = entry as SpanEntry;
  const [name, version] = span.logger.split("\0");
  const encoded = {
    ...identified(span, span.parent?.isRemote),
    parentSpanId: span.parent?.spanId,
    name: span.message.toWellFormed(),
    kind: span.kind,
    startTimeUnixNano: String(nanosecondsOf(span.start)),
    endTimeUnixNano: String(nanosecondsOf(span.end)),
    events: span.events.map((event) => ({
      name: event.name,
      timeUnixNano: String(nanosecondsOf(event.time)),
      ...attributed(event),
    })),
    links: span.links.map((link) => identified(link, link.ids.isRemote)),
    droppedEventsCount: span.droppedEvents,
    droppedLinksCount: span.droppedLinks,
    status: span.outcome,
  };
  out.text(JSON.stringify({ scope: { name, version }, spans: [encoded] }));
};

const END = "}]}";

/** Encodes spans into one request. Its first line opens the request and its resource; each further line is a span. */
export class SpanJsonCodec extends JsonCodec {
  private readonly readResource: ResourceReader;

  constructor(readResource: ResourceReader) {
    super(encodeSpan, true);
    this.readResource = readResource;
  }

  override body(): Uint8Array {
    return this.enclose(super.body());
  }

  override select(request: Uint8Array, isKept: (index: number) => boolean): { body: Uint8Array; count: number } {
    const { body, count } = super.select(request.subarray(request.indexOf(0x0a) + 1, -END.length), isKept);
    return { body: this.enclose(body).slice(), count };
  }

  private enclose(scopeSpans: Uint8Array): Uint8Array {
    const attributes = pairs(asFields(this.readResource()));
    const out = new ByteWriter(scopeSpans.length + 4096);
    out.text(`{"resourceSpans":[{"resource":${JSON.stringify({ attributes })},"scopeSpans":\n`);
    out.append(scopeSpans);
    out.text(END);
    return out.written();
  }
}
