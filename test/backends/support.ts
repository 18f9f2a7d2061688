import { readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { jsonLines, ROOT, tempDir } from "../support/child.ts";
import { logsOf, metricsOf, spansOf } from "../support/otlp-schema.ts";
import { startCollector } from "./harness/collector.ts";
import { freeAddress } from "./harness/server.ts";

/** How long `expect.poll` waits for a backend to show what it was sent. */
export const PATIENCE = { timeout: 60_000, interval: 200 };

/** Waits for a server to start, and kills it when the test ends. */
export async function forTest(starting) {
  const server = await starting;
  onTestFinished(() => server.stop("SIGKILL"));
  return server;
}

/** The code blocks in one language on a page of the manual: all of them, or those under one heading. */
export function samplesOf(page, language, heading) {
  const text = readFileSync(join(ROOT, "docs", page), "utf8");
  const section = heading ? text.split(/^##+ /m).find((part) => part.startsWith(`${heading}\n`)) : text;
  return [...section.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);
}

/**
 * A Collector that takes OTLP over HTTP (`endpoint`, `url`) and gRPC (`grpcEndpoint`), and writes it with the file exporter.
 *
 * `receiver` has more settings for both protocols, and `http` and `grpc` for one. `processors` act on logs, in order.
 * `stop()` ends it in good order and gives `{ logs, spans, metrics }`, as `startReceiver` has them.
 * `restart(settings)` starts it again at the same addresses, adding to the same file.
 */
export async function fileCollector(settings = {}) {
  const path = join(tempDir(), "received.jsonl");
  const addresses = { http: await freeAddress(), grpc: await freeAddress() };
  let server = null;

  async function restart({ receiver, http, grpc, processors = {} } = {}) {
    await server?.stop();
    const protocols = {
      http: { endpoint: addresses.http, ...receiver, ...http },
      grpc: { endpoint: addresses.grpc, ...receiver, ...grpc },
    };
    const pipeline = { receivers: ["otlp"], exporters: ["file"] };
    const logs = { ...pipeline, processors: Object.keys(processors) };
    server = await forTest(
      startCollector({
        receivers: { otlp: { protocols } },
        processors,
        exporters: { file: { path, append: true } },
        service: { pipelines: { logs, traces: pipeline, metrics: pipeline } },
      }),
    );
  }

  async function stop() {
    await server.stop();
    const requests = jsonLines(readFileSync(path, "utf8"));
    return { logs: requests.flatMap(logsOf), spans: requests.flatMap(spansOf), metrics: requests.flatMap(metricsOf) };
  }

  await restart(settings);
  const scheme = settings.receiver?.tls ? "https" : "http";
  const endpoint = `${scheme}://${addresses.http}`;
  const grpcEndpoint = `${scheme}://${addresses.grpc}`;
  return { endpoint, url: `${endpoint}/v1/logs`, grpcEndpoint, restart, stop, output: () => server.output() };
}
