// Each package that is built on pino runs twice, on pino and on pinoLogger, and must log the same.
import { Controller, Get, Module } from "@nestjs/common";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { pinoLogger as honoPino } from "hono-pino";
import pino from "pino";
import pinoHttp from "pino-http";
import { describe, expect, it, vi } from "vitest";
import { pinoLogger } from "../src/index.ts";
import { ADAPTERS, decorate, inject, serveNest } from "./nest-app.ts";
import { collect, serve } from "./support.ts";

const VARYING = /^(time|pid|hostname|level|responseTime|remotePort|host|date|stack|exception\.stacktrace)$/;
const steady = (value) => JSON.parse(JSON.stringify(value, (key, item) => (VARYING.test(key) ? undefined : item)));

function asRecord({ msg = "", err, ...fields }) {
  const { type, message, stack: _stack, ...own } = err ?? {};
  const error = Object.keys(own).length > 0 ? own : undefined;
  const attributes = steady({ ...fields, "exception.type": type, "exception.message": message, error });
  return [pino.levels.labels[fields.level], msg, attributes];
}

/** Runs `use` on each kind of logger until it has logged `count` times, and returns spanlog's records. */
async function expectSameAsPino(options, count, use) {
  const { records, troubles } = collect({ level: "info", redact: false });
  const lines = [];
  await use(pino(options, { write: (line) => lines.push(JSON.parse(line)) }));
  await use(pinoLogger(options));
  await vi.waitFor(() => expect([lines.length, records.length]).toEqual([count, count]));
  const ours = records.map(({ level, message, attributes }) => [level, message, steady(attributes)]);
  expect([ours, troubles]).toEqual([lines.map(asRecord), []]);
  return records;
}

const PATIENT = { id: 7, diagnosis: "made-up" };
const serializers = { patient: ({ id }) => ({ id }) };
const headers = { "x-patient-id": "made-up" };
const redact = ['req.headers["x-patient-id"]'];

describe("pino-http", () => {
  const use = (options) => async (logger) => {
    const app = express().use(pinoHttp({ logger, ...options }));
    app.get("/ok", (request, response) => {
      request.log.info({ patient: PATIENT }, "seen");
      response.locals.plan = "gold";
      response.end();
    });
    app.get("/broken", (_request, response) => {
      response.err = Object.assign(new RangeError("no stock"), { code: 7 });
      response.sendStatus(500);
    });
    const url = await serve(app);
    for (const path of ["/ok?page=2", "/broken"]) await (await fetch(url + path, { headers })).text();
  };

  it("works with the options on the logger", async () => {
    expect(JSON.stringify(await expectSameAsPino({ serializers, redact }, 3, use()))).not.toContain("made-up");
  });

  it("works with its own options", async () => {
    const options = {
      redact,
      serializers: { ...serializers, res: ({ statusCode, raw }) => ({ statusCode, ended: raw.writableEnded }) },
      customProps: (_request, response) => ({ region: "eu", plan: response.locals.plan }),
      customLogLevel: (_request, response) => (response.statusCode < 500 ? "audit" : "error"),
      customAttributeKeys: { reqId: "requestId" },
      quietReqLogger: true,
    };
    const records = await expectSameAsPino({}, 3, use({ ...options, customLogLevel: () => "warn" }));
    expect(records[1].attributes).toMatchObject({ plan: "gold", requestId: 1, res: { ended: true } });
    await use(options)(pinoLogger({ customLevels: { audit: 35 } }));
    await vi.waitFor(() => expect(records.slice(3).map(({ level }) => level)).toEqual(["info", "audit", "error"]));
  });
});

it("works in Fastify, with the serializers of the logger, of nested plugins and of a route", async () => {
  const options = { serializers: { req: ({ url }) => ({ url }) } };
  const records = await expectSameAsPino(options, 4, async (loggerInstance) => {
    const handler = async (request) => {
      request.log.debug({ patient: PATIENT, ward: "a", bed: 1 }, "seen");
      throw new RangeError("no stock");
    };
    const route = { logLevel: "debug", logSerializers: { bed: (bed) => bed + 1 } };
    const inner = async (app) => app.get("/", route, handler);
    const outer = async (app) => app.register(inner, { logSerializers: { ward: (ward) => ward.toUpperCase() } });
    await Fastify({ loggerInstance }).register(outer, { logSerializers: serializers }).inject("/");
  });
  expect(records[1].attributes).toMatchObject({ patient: { id: 7 }, ward: "A", bed: 2 });
});

it("works in hono-pino", async () => {
  const records = await expectSameAsPino({ serializers, redact, base: { region: "eu" } }, 2, async (logger) => {
    // pino writes Hono's Headers as {}, and spanlog as their contents.
    const http = { reqId: () => "r1", onResBindings: ({ res }) => ({ status: res.status }) };
    const app = new Hono().use(honoPino({ pino: logger, http })).get("/", (c) => {
      c.var.logger.assign({ patient: PATIENT }).info("seen %d", 1);
      return c.text("ok");
    });
    await app.request("/", { headers });
  });
  expect(JSON.stringify(records)).not.toContain("made-up");
});

it.each(ADAPTERS)("works in nestjs-pino on %s", async (_name, adapter) => {
  const { Logger, LoggerModule, PinoLogger } = await import("nestjs-pino");
  const { __resetOutOfContextForTests: reset } = await import(
    "../../../node_modules/nestjs-pino/dist/esm/PinoLogger.js"
  );
  const records = await expectSameAsPino({ serializers, redact, level: "warn" }, 3, async (logger) => {
    reset();
    class Patients {
      constructor(log) {
        this.log = log;
      }
      find() {
        this.log.assign({ ward: "a" });
        this.log.warn({ patient: PATIENT }, "seen");
        throw new RangeError("no bed");
      }
    }
    Controller()(Patients);
    inject(Patients, PinoLogger);
    decorate(Patients, "find", Get());
    class Clinic {}
    const logging = LoggerModule.forRoot({ pinoHttp: { logger, useLevel: "warn" }, assignResponse: true });
    Module({ imports: [logging], controllers: [Patients] })(Clinic);
    const url = await serveNest(Clinic, adapter(), { logger: false }, (app) => app.useLogger(app.get(Logger)));
    await (await fetch(url, { headers })).text();
  });
  expect(records.map(({ message, attributes }) => [message, attributes.ward])).toEqual([
    ["seen", "a"],
    ["no bed", "a"],
    ["request errored", "a"],
  ]);
});
