import { runScript } from "./child.ts";
import { startReceiver } from "./receiver.ts";

/** Each name that a script may use, with the module that exports it. */
const NAMES = {
  spanlog: "getLogger, stats, withAttributes, memorySink, lockConfiguration",
  "spanlog/sdk": "start, spanProcessor",
  "@opentelemetry/api": "context, diag, logs, metrics, propagation, trace",
  "@opentelemetry/api-logs": "logs as apiLogs",
  "@opentelemetry/sdk-node": "NodeSDK",
  "@opentelemetry/sdk-logs": "InMemoryLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor",
  "@opentelemetry/instrumentation-http": "HttpInstrumentation",
};

/** The script, importing those of the names above that it uses. Either type of module may `await`. */
function withImports(body, type) {
  const used = Object.entries(NAMES).filter(([, names]) => names.split(", ").some((name) => uses(body, name)));
  if (type === "module")
    return [...used.map(([from, names]) => `import { ${names} } from "${from}";`), body].join("\n");
  const requires = used.map(([from, names]) => `const { ${names.replace(" as ", ": ")} } = require("${from}");`);
  return [...requires, `(async () => {${body}\n})();`].join("\n");
}

const uses = (body, name) => new RegExp(`(?<![\\w.])${name.split(" ").at(-1)}[.(]`).test(body);

/**
 * Runs a script that exports to a receiver of its own, and gives the receiver with how the script ended.
 * `env` may be a function of the receiver.
 */
export async function runService(body, { env, type = "module", script, flags } = {}) {
  const receiver = await startReceiver({ script });
  const variables = {
    OTEL_EXPORTER_OTLP_ENDPOINT: receiver.endpoint,
    ...(typeof env === "function" ? env(receiver) : env),
  };
  return Object.assign(receiver, await runScript(withImports(body, type), { env: variables, type, flags }));
}

export const bodies = ({ logs }) => logs.map((record) => record.body);

/** The last export of one metric, as `{ "label values": value }`. */
export function lastMetric({ metrics }, name) {
  const { points = [] } = metrics.findLast((metric) => metric.name === name) ?? {};
  return Object.fromEntries(points.map((point) => [Object.values(point.attributes).join(" "), point.value]));
}
