import { invalid } from "@spanlog/core/internal";
import { annotateRequest } from "./exchange.ts";
import { logExpress } from "./express.ts";
import { logFastify } from "./fastify.ts";
import { checkSettings, type RequestLogOptions } from "./options.ts";

interface NestApplication {
  getHttpAdapter(): { getType(): string; getInstance(): { use?: unknown; register?(plugin: unknown): unknown } };
  use(middleware: unknown): unknown;
  useGlobalInterceptors(interceptor: object): unknown;
}

interface Observer {
  next(value: unknown): void;
  error(error: unknown): void;
  complete(): void;
}

interface Observable {
  subscribe(observer: Observer): unknown;
}

type ObservableClass = new (subscribe: (subscriber: Observer) => unknown) => Observable;

/** Nest answers an error by itself, so its adapter never sees one. */
const errorRecorder = {
  intercept(_context: unknown, next: { handle(): Observable }): Observable {
    const source = next.handle();
    // The application's own RxJS, which spanlog does not import.
    return new (source.constructor as ObservableClass)((subscriber) =>
      source.subscribe({
        next: (value) => subscriber.next(value),
        complete: () => subscriber.complete(),
        error(error) {
          annotateRequest({ error });
          subscriber.error(error);
        },
      }),
    );
  },
};

/**
 * Makes a NestJS application, on Express or on Fastify, log each request once, with its route and error, and put its
 * id on every record. Call it straight after `NestFactory.create`.
 */
export function logNest(app: object, options: RequestLogOptions = {}): void {
  const nest = app as NestApplication;
  if (typeof nest?.getHttpAdapter !== "function") invalid("the application", app, "the awaited NestFactory.create()");
  checkSettings("logNest", options);
  const adapter = nest.getHttpAdapter();
  const server = adapter.getInstance();
  // On Fastify too, where Nest's middleware runs before any hook that can still be added, and may answer by itself.
  if (server.use) nest.use(logExpress(options));
  if (adapter.getType() === "fastify") server.register?.(logFastify(options));
  nest.useGlobalInterceptors(errorRecorder);
}
