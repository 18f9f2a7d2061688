export { annotateRequest, currentRequestId } from "./exchange.ts";
export { logExpress } from "./express.ts";
export { logFastify } from "./fastify.ts";
export { logFetch } from "./fetch.ts";
export { logKoa } from "./koa.ts";
export { logNest } from "./nest.ts";
export { logHttp, type NodeRequest, type NodeResponse } from "./node.ts";
export type { RequestLogOptions } from "./options.ts";
