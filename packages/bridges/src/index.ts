export { captureConsole } from "./console.ts";
export { diagLogger } from "./diag.ts";
export { forwardSink } from "./forward.ts";
export { type NestLogger, nestLogger } from "./nest.ts";
export { InjectedLogger, nestLoggerModule } from "./nest-module.ts";
export { type PinoDestination, pinoDestination } from "./pino/destination.ts";
export { pinoLogger } from "./pino/logger.ts";
export type { FullPinoLogger, PinoChildOptions, PinoLogger, PinoLoggerOptions } from "./pino/types.ts";
export { winstonTransport } from "./winston.ts";
