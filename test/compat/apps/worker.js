import { configure, flush } from "spanlog";
import { otlpSink } from "spanlog/otlp";
import { handle } from "./shop.js";

let isConfigured = false;

export default {
  async fetch(request, env, ctx) {
    if (!isConfigured) configure({ sinks: [otlpSink({ url: env.LOGS_URL })] });
    isConfigured = true;
    try {
      return await handle(request, ctx);
    } finally {
      ctx.waitUntil(flush());
    }
  },
};
