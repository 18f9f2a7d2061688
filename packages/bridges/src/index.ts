export { captureConsole } from "./console.ts";
export { diagLogger } from "./diag.ts";
export { forwardSink } from "./forward.ts";
export { nestLogger } from "./nest.ts";
export { InjectedLogger, nestLoggerModule } from "./nest-module.ts";
export { pinoDestination } from "./pino-destination.ts";
export { type PinoLogger, pinoLogger } from "./pino-logger.ts";
export { winstonTransport } from "./winston.ts";
