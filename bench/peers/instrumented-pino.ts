import { createRequire } from "node:module";
import { PinoInstrumentation } from "@opentelemetry/instrumentation-pino";
import type { Log } from "../logging/contender.ts";

/** pino on buffered standard output, with the instrumentation that adds trace ids and copies each record to the Logs API. */
export function instrumentedPino(): { loggerOf(name: string): Pick<Log, "info">; flush(): void } {
  new PinoInstrumentation().enable();
  // The instrumentation hooks `require`.
  const pino: typeof import("pino").default = createRequire(import.meta.url)("pino");
  const destination = pino.destination({ dest: 1, sync: true, minLength: 8192 });
  const root = pino({ base: null }, destination);
  return {
    loggerOf(name) {
      const logger = root.child({ name });
      return { info: (message, attributes) => logger.info(attributes, message) };
    },
    flush: () => destination.flushSync(),
  };
}
