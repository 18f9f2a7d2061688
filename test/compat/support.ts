import { join } from "node:path";
import { build } from "esbuild";
import { expect } from "vitest";
import { startProcess } from "../support/child.ts";
import { expectLogs, ORDER_PLACED, TRACE_ID, TRACEPARENT } from "../support/correlated.ts";

export const APPS = join(import.meta.dirname, "apps");

const NO_TELEMETRY = {
  DO_NOT_TRACK: "1",
  DENO_NO_UPDATE_CHECK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
};

/** Starts one of the installed runtimes, with every sink and exporter pointed at the receiver. */
export function startRuntime(name, args, receiver, { env, cwd = APPS } = {}) {
  const targets = { LOGS_URL: receiver.url, OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint };
  const command = join(import.meta.dirname, "node_modules/.bin", name);
  return startProcess(command, args, { cwd, env: { ...NO_TELEMETRY, NO_COLOR: "1", TRACEPARENT, ...targets, ...env } });
}

/** Waits until a process has printed its port, which `pattern` captures. */
export async function portOf({ output }, pattern) {
  await expect.poll(() => output.stdout + output.stderr, { timeout: 60_000 }).toMatch(pattern);
  return pattern.exec(output.stdout + output.stderr)[1];
}

/** What one request to the handler in apps/shop.js logs. */
export const REQUEST_RECORDS = [ORDER_PLACED, { scope: "http", body: "GET 200", traceId: TRACE_ID }];

/** Sends requests one after another, and expects the records of each before the next. */
export async function expectServed(url, receiver) {
  for (const expected of [REQUEST_RECORDS, [...REQUEST_RECORDS, ...REQUEST_RECORDS]]) {
    const response = await fetch(url, { headers: { traceparent: TRACEPARENT } });
    expect(await response.text()).toBe("placed");
    await expectLogs(receiver, expected);
    expect(receiver.logs.at(-2).attributes["http.request.id"]).toBe(response.headers.get("x-request-id"));
  }
}

/** Expects whole bodies to keep their type and length, and a streamed one to be logged at its end. */
export async function expectBodies(url, receiver) {
  const get = (kind) => fetch(url, { headers: { "x-body": kind, "accept-encoding": "identity" } });
  for (const [kind, type] of Object.entries({
    text: "text/plain",
    json: "application/json",
    file: "text/javascript",
  })) {
    const response = await get(kind);
    const length = String((await response.arrayBuffer()).byteLength);
    const headers = { "content-type": expect.stringContaining(type), "content-length": length };
    expect(Object.fromEntries(response.headers), kind).toMatchObject(headers);
  }
  expect(await (await get("stream")).text()).toBe("placed".repeat(3));
  const last = () => receiver.logs.at(-1);
  await expect.poll(last, { timeout: 30_000 }).toMatchObject({ body: "GET 200", attributes: { chunks: 3 } });
}

/** One of the apps as a single module, resolved as for a browser with these extra conditions. */
export async function bundle(name, conditions = []) {
  const options = { bundle: true, minify: true, format: "esm", write: false, conditions };
  return (await build({ entryPoints: [join(APPS, name)], ...options })).outputFiles[0].text;
}
