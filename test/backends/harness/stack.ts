import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { startJaeger, startPrometheus, startVictoriaLogs } from "./backends.ts";
import { buildServers } from "./build.ts";
import { startCollector } from "./collector.ts";
import { freeAddress, type Server } from "./server.ts";

const CONFIG = new URL("../../../examples/shop/collector.yaml", import.meta.url);

export type Stack = Awaited<ReturnType<typeof startStack>>;

/** The example's Collector in front of VictoriaLogs, Jaeger and Prometheus. Services export to `endpoint`. */
export async function startStack() {
  await buildServers();
  const running: Server[] = [];
  const keep = <T extends Server>(server: T): T => {
    running.push(server);
    return server;
  };
  // Their data is not kept, so there is nothing for them to finish.
  const stop = async (): Promise<void> => void (await Promise.all(running.map((server) => server.stop("SIGKILL"))));
  try {
    const victoriaLogs = keep(await startVictoriaLogs());
    const jaeger = keep(await startJaeger());
    const prometheus = keep(await startPrometheus());
    const address = await freeAddress();
    const env = {
      COLLECTOR_ADDRESS: address,
      VICTORIALOGS_URL: victoriaLogs.url,
      JAEGER_OTLP_URL: jaeger.otlp,
      PROMETHEUS_URL: prometheus.url,
    };
    keep(await startCollector(parse(readFileSync(CONFIG, "utf8")), env));
    return { endpoint: `http://${address}`, victoriaLogs, jaeger, prometheus, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
