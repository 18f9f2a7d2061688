// npm run demo [-- --view | --backends]: two traced services, three orders, and what an OTLP receiver made of them.
import { fork } from "node:child_process";
import { once } from "node:events";
import { parseArgs } from "node:util";
import { startViewer } from "@spanlog/viewer";
import { startStack } from "../../test/backends/harness/stack.ts";
import { printAddresses } from "./backends.ts";
import type { Order } from "./checkout.ts";
import { post } from "./http.ts";
import { printMetrics, printTraces } from "./report.ts";

const ORDERS: Order[] = [
  { orderId: "A-17", total: 42.5, gift: false, customer: { tier: "gold", cardToken: "tok_1111" } },
  { orderId: "A-18", total: 120, gift: true, customer: { tier: "basic", cardToken: "tok_2222" } },
  { orderId: "A-19", total: 4999.99, gift: false, customer: { tier: "basic", cardToken: "tok_3333" } },
];

async function startService(name: string, env: NodeJS.ProcessEnv, ...args: string[]) {
  const child = fork(new URL(`${name}.ts`, import.meta.url), args, {
    env,
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const exited = once(child, "exit").then(([code]) => {
    if (code !== 0) throw new Error(`the ${name} service failed`);
  });
  const [url] = (await Promise.race([once(child, "message"), exited])) as [string];
  const stop = (): Promise<void> => {
    child.disconnect();
    return exited;
  };
  return { url, stop };
}

async function runShop(env: NodeJS.ProcessEnv): Promise<void> {
  const payments = await startService("payments", env);
  const checkout = await startService("checkout", env, payments.url);
  for (const order of ORDERS) {
    const { status } = await post(`${checkout.url}/orders`, order);
    console.log(`POST /orders ${order.orderId}: ${status}`);
  }
  await Promise.all([checkout.stop(), payments.stop()]);
}

/** Whatever else the shell says of OpenTelemetry is meant for some other backend. */
function exportingTo(endpoint: string): NodeJS.ProcessEnv {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("OTEL_")));
  return { ...env, OTEL_EXPORTER_OTLP_ENDPOINT: endpoint };
}

async function runWithReceiver(staysOpen: boolean): Promise<void> {
  const viewer = await startViewer({ port: 0 });
  await runShop(exportingTo(viewer.url));
  printTraces(viewer.store);
  printMetrics(viewer.store);
  if (!staysOpen) return viewer.close();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, viewer.close);
  console.log(`\nOpen ${viewer.url} in a browser. Press Ctrl+C to stop.`);
}

async function runWithBackends(): Promise<void> {
  const stack = await startStack();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    process.once(signal, () => stack.stop().then(() => process.exit()));
  await runShop(exportingTo(stack.endpoint));
  await printAddresses(stack);
}

const flag = { type: "boolean", default: false } as const;
const { view, backends } = parseArgs({ options: { view: flag, backends: flag } }).values;
const { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint } = process.env;
if (backends) await runWithBackends();
else if (endpoint && !view) {
  await runShop(process.env);
  console.log("The services exported to OTEL_EXPORTER_OTLP_ENDPOINT. Unset it to see their telemetry here.");
} else await runWithReceiver(view);
