// The three backends, each with its OTLP address and its own query API.
import { startCollector } from "./collector.ts";
import { fetchText, freeAddress, startServer } from "./server.ts";

/** `address` is for a test that must name the server before it starts it. */
export async function startVictoriaLogs(address?: string) {
  const listen = address ?? (await freeAddress());
  const server = await startServer("victoria-logs", {
    args: [`-httpListenAddr=${listen}`, "-storageDataPath=data"],
    ready: "started server at",
  });
  const url = `http://${listen}`;
  return {
    ...server,
    url,
    otlp: `${url}/insert/opentelemetry`,
    /** The rows that a LogsQL query gives. Every value is text. */
    async query(query: string): Promise<Record<string, string>[]> {
      const lines = (await fetchText(`${url}/select/logsql/query`, { query })).split("\n");
      return lines.filter(Boolean).map((line) => JSON.parse(line));
    },
  };
}

/** Jaeger with its traces in memory, and none of the other receivers and ports of its default configuration. */
export async function startJaeger() {
  const [otlp, http, grpc] = [await freeAddress(), await freeAddress(), await freeAddress()];
  const config = {
    extensions: {
      jaeger_storage: { backends: { memory: { memory: { max_traces: 10_000 } } } },
      jaeger_query: { storage: { traces: "memory" }, http: { endpoint: http }, grpc: { endpoint: grpc } },
    },
    receivers: { otlp: { protocols: { http: { endpoint: otlp } } } },
    exporters: { jaeger_storage_exporter: { trace_storage: "memory" } },
    service: {
      extensions: ["jaeger_storage", "jaeger_query"],
      pipelines: { traces: { receivers: ["otlp"], exporters: ["jaeger_storage_exporter"] } },
    },
  };
  const server = await startCollector(config, {}, "jaeger");
  const url = `http://${http}`;
  const traceUrl = (traceId: string): string => `${url}/api/traces/${traceId}`;
  return {
    ...server,
    url,
    otlp: `http://${otlp}`,
    traceUrl,
    trace: async (traceId: string) => JSON.parse(await fetchText(traceUrl(traceId))).data[0],
  };
}

/** Prometheus as an OTLP receiver that scrapes nothing. `ruleFiles` are paths, and are evaluated every 250 ms. */
export async function startPrometheus(ruleFiles: string[] = []) {
  const listen = await freeAddress();
  const server = await startServer("prometheus", {
    config: {
      global: { evaluation_interval: "250ms" },
      rule_files: ruleFiles,
      // Otherwise it refuses a sample that a retry or a second connection brings late. One test backdates by a day.
      storage: { tsdb: { out_of_order_time_window: "2d" } },
    },
    args: ["--config.file=config.yaml", `--web.listen-address=${listen}`, "--web.enable-otlp-receiver"],
    ready: "Server is ready to receive web requests",
  });
  const url = `http://${listen}`;
  const api = async (path: string, parameters?: Record<string, string>) =>
    JSON.parse(await fetchText(`${url}/api/v1/${path}`, parameters)).data;
  return {
    ...server,
    url,
    otlp: `${url}/api/v1/otlp`,
    api,
    /** The series that a PromQL query gives now: the labels of each, and its `value`. */
    async query(query: string): Promise<Record<string, string | number>[]> {
      const { result }: { result: { metric: object; value: [number, string] }[] } = await api("query", { query });
      return result.map(({ metric, value }) => ({ ...metric, value: Number(value[1]) }));
    },
  };
}
