// Copies an ended span, under the redaction and limits that records have.
import { type Attributes, ROOT_CONTEXT, SpanStatusCode } from "@opentelemetry/api";
import type { ReadableSpan, TimedEvent } from "@opentelemetry/sdk-trace";
import {
  AttributeSnapshot,
  currentPolicy,
  ERROR,
  type Fields,
  INFO,
  maskQuery,
  toFields,
  type Value,
} from "@spanlog/core/internal";
import type { SpanEntry } from "@spanlog/otlp/internal";

interface Attributed {
  readonly attributes?: Attributes;
  readonly droppedAttributesCount?: number;
}

interface Copied {
  readonly fields: Fields;
  readonly droppedAttributes: number;
}

function copy({ attributes = {}, droppedAttributesCount = 0 }: Attributed, isError = false): Copied {
  const snapshot = new AttributeSnapshot(currentPolicy());
  const query = attributes["url.query"];
  const input = typeof query === "string" ? { ...attributes, "url.query": maskQuery(query) } : attributes;
  if (isError) snapshot.insideError(() => snapshot.add(input));
  else snapshot.add(input);
  return { fields: snapshot.fields, droppedAttributes: droppedAttributesCount + snapshot.droppedAttributes };
}

function copyEvent(event: TimedEvent): SpanEntry["events"][number] {
  const { name, time, attributes = {}, droppedAttributesCount = 0 } = event;
  // What `spanEventSink` added is a record, which has been through all this.
  if (!("log.severity" in attributes && "log.message" in attributes)) {
    return { name, time, ...copy(event, name === "exception") };
  }
  const keys = Object.keys(attributes);
  const fields = toFields(keys, Object.values(attributes) as Value[], currentPolicy().shapes.find(keys));
  return { name, time, fields, droppedAttributes: droppedAttributesCount };
}

export function captureSpan(span: ReadableSpan): SpanEntry {
  const { status, instrumentationScope: scope } = span;
  const texts = new AttributeSnapshot(currentPolicy());
  const { fields, droppedAttributes } = copy(span);
  return {
    time: Date.now(),
    nanos: 0,
    level: status.code === SpanStatusCode.ERROR ? ERROR : INFO,
    logger: `${scope.name}\0${scope.version ?? ""}`,
    message: texts.text(span.name),
    bindings: undefined,
    fields,
    droppedAttributes,
    size: 0,
    ids: span.spanContext(),
    context: ROOT_CONTEXT,
    event: undefined,
    tags: undefined,
    source: undefined,
    status: "normal",
    record: undefined,
    parent: span.parentSpanContext,
    kind: span.kind + 1,
    start: span.startTime,
    end: span.endTime,
    outcome: {
      code: status.code,
      message: status.message ? texts.insideError(() => texts.text(status.message ?? "")) : "",
    },
    events: span.events.map(copyEvent),
    links: span.links.map((link) => ({ ids: link.context, ...copy(link) })),
    droppedEvents: span.droppedEventsCount,
    droppedLinks: span.droppedLinksCount,
  };
}
