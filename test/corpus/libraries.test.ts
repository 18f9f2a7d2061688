import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { cleanEnv } from "../support/child.ts";

const SINKS = "stdout console file pretty logfmt ecs gcp otlp syslog journald otel spanEvents".split(" ");
const WAYS = ["as the main error", "under another key", "as a cause"];
const MAX_LINE_BYTES = 10 * 1024;

const folder = mkdtempSync(join(tmpdir(), "spanlog-"));
afterAll(() => rmSync(folder, { recursive: true }));
const read = (name) => readFileSync(join(folder, name), "utf8");

const outputs = ["stdout", "stderr"].map((name) => openSync(join(folder, name), "w"));
const { status } = spawnSync(process.execPath, [join(import.meta.dirname, "service.ts"), folder], {
  stdio: ["ignore", ...outputs],
  env: { ...cleanEnv, AWS_EC2_METADATA_DISABLED: "true", AWS_CONFIG_FILE: join(folder, "none") },
  timeout: 180_000,
});
outputs.forEach(closeSync);
if (status !== 0) throw new Error(`the service failed:\n${read("stderr").slice(-2000)}`);

const { failures, secrets } = JSON.parse(read("expected.json"));
const written = Object.fromEntries(SINKS.map((sink) => [sink, read(sink)]));

/** What a sink wrote between this heading and the next. */
function section(sink, heading) {
  const text = written[sink];
  const start = text.lastIndexOf(`<<${heading}>>`);
  expect(start, `${heading} in ${sink}`).toBeGreaterThan(-1);
  return text.slice(start + heading.length + 4, text.indexOf("<<", start + 2));
}

describe.for(failures.map((failure) => [failure.name, failure.details]))("%s", ([name, details]) => {
  it.for(WAYS)("keeps its details and none of its secrets, %s", (way) => {
    for (const sink of SINKS) {
      const bytes = section(sink, `${name}, ${way}`);
      const leaked = secrets.filter((secret) => bytes.includes(secret));
      const lost = details.filter((detail) => !bytes.includes(detail));
      expect({ sink, leaked, lost }).toEqual({ sink, leaked: [], lost: [] });
    }
    // Stacks name the checkout, whose path may be of any length.
    const line = section("file", `${name}, ${way}`).split("\n")[1].replaceAll(process.cwd(), "");
    expect(Buffer.byteLength(line)).toBeLessThan(MAX_LINE_BYTES);
  });
});
