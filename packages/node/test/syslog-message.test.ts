import * as fc from "fast-check";
import { expect, test } from "vitest";
import { syslogMessage } from "../src/syslog/message.ts";
import { syslogSeverity } from "../src/system/priority.ts";

const origin = { facility: 1, hostname: "h".repeat(255), identifier: "shop", enterpriseId: 32473, maxBytes: 1024 };
const record = { time: 0, level: "info", severity: 9, logger: "", message: "", attributes: {} };

// The grammar of RFC 5424, section 6, with no control characters anywhere.
const PARAMETERS = String.raw`(?: [!#-<>-\\^-~]{1,32}="(?:[^"\\\]\p{Cc}]|\\["\\\]])*")*`;
const MESSAGE = new RegExp(
  String.raw`^<14>1 \S+ h+ shop \d+ [!-~]{1,32} \[spanlog@32473${PARAMETERS}\](?:\[attributes@32473${PARAMETERS}\])?` +
    String.raw`(?: [ -~]+| \ufeff\P{Cc}+)?$`,
  "u",
);

test("any record gives a valid message within the limit, with its trace id", () => {
  const unit = fc.oneof(
    fc.constantFrom(...'"\\] =\n\0é😀a'),
    fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
  );
  const text = (maxLength) => fc.string({ unit, minLength: 1, maxLength, size: "max" });
  const attributes = fc.dictionary(text(50), text(400), { maxKeys: 8 });
  const traceId = "a".repeat(32);
  return fc.assert(
    fc.property(fc.record({ message: text(600), logger: text(60), event: text(60), attributes }), (parts) => {
      const message = syslogMessage({ ...record, ...parts, traceId }, origin);
      expect(message).toMatch(MESSAGE);
      expect(message).toContain(`trace_id="${traceId}"`);
      expect(Buffer.byteLength(message)).toBeLessThanOrEqual(1024);
    }),
    { seed: 5424, numRuns: 200 },
  );
});

test("names that become alike are numbered", () => {
  const attributes = { "a b": 1, a_b: 2, [`${"k".repeat(32)}1`]: 3, [`${"k".repeat(32)}2`]: 4 };
  expect(syslogMessage({ ...record, attributes }, origin)).toContain(
    ` a_b="1" a_b~2="2" ${"k".repeat(32)}="3" ${"k".repeat(30)}~4="4"]`,
  );
});

test("severities map to syslog's, and none is above critical", () => {
  expect([1, 5, 8, 9, 10, 13, 16, 17, 18, 21, 24].map(syslogSeverity)).toEqual([7, 7, 7, 6, 5, 4, 4, 3, 2, 2, 2]);
});
