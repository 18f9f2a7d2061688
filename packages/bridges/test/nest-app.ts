import "reflect-metadata";
import { NestFactory } from "@nestjs/core";
import { ExpressAdapter } from "@nestjs/platform-express";
import { FastifyAdapter } from "@nestjs/platform-fastify";
import { onTestFinished } from "vitest";

export const ADAPTERS = [
  ["Express", () => new ExpressAdapter()],
  ["Fastify", () => new FastifyAdapter({ forceCloseConnections: true })],
];

/** What the compiler does for a method's decorator. */
export function decorate({ prototype }, method, ...decorators) {
  for (const apply of decorators) apply(prototype, method, Object.getOwnPropertyDescriptor(prototype, method));
}

/** What the compiler does for the types of a constructor's parameters. */
export const inject = (target, ...types) => Reflect.defineMetadata("design:paramtypes", types, target);

/** Serves a module until the test ends. `prepare` gets the application before it listens. */
export async function serveNest(module, adapter, options, prepare) {
  const app = await NestFactory.create(module, adapter, { abortOnError: false, ...options });
  onTestFinished(() => app.close());
  prepare?.(app);
  await app.listen(0, "127.0.0.1");
  return app.getUrl();
}
