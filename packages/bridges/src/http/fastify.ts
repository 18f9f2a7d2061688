import { invalid } from "@spanlog/core/internal";
import type { Exchange } from "./exchange.ts";
import { type NodeRequest, type NodeResponse, track } from "./node.ts";
import { checkSettings, type RequestLogOptions } from "./options.ts";

interface Request {
  readonly raw: NodeRequest;
  readonly ip: string;
  readonly routeOptions: { readonly url?: string };
}

interface Reply {
  readonly raw: NodeResponse;
}

interface Hooks {
  addHook(name: "onRequest", hook: (request: Request, reply: Reply, done: () => void) => void): void;
  addHook(name: "onError", hook: (request: Request, reply: Reply, error: unknown, done: () => void) => void): void;
}

/** A Fastify plugin that logs each request once, with its route and error, and puts its id on every record. */
export function logFastify(options: RequestLogOptions = {}): (app: object) => Promise<void> {
  if ("addHook" in Object(options)) invalid("the plugin", "logFastify", "the result of calling logFastify()");
  const settings = checkSettings("logFastify", options);
  const exchangeOf = (request: Request, reply: Reply): Exchange => track(settings, request.raw, reply.raw, request.ip);
  const plugin = async (app: object): Promise<void> => {
    (app as Hooks).addHook("onRequest", (request, reply, done) => {
      const exchange = exchangeOf(request, reply);
      exchange.route = request.routeOptions.url;
      exchange.run(done);
    });
    (app as Hooks).addHook("onError", (request, reply, error, done) => {
      exchangeOf(request, reply).annotate({ error });
      done();
    });
  };
  // Without this mark, Fastify would confine the hooks to the plugin's own routes.
  return Object.assign(plugin, {
    [Symbol.for("skip-override")]: true,
    [Symbol.for("fastify.display-name")]: "spanlog",
  });
}
