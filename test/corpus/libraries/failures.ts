// Real packages, each made to fail. `SECRET` is planted wherever a service would have one; `details` explain the failure.
import { generateKeyPairSync } from "node:crypto";
import http from "node:http";
import https from "node:https";
import { promisify } from "node:util";
import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3";
import grpc from "@grpc/grpc-js";
import axios from "axios";
import { drizzle } from "drizzle-orm/node-postgres";
import { pgTable, text } from "drizzle-orm/pg-core";
import got from "got";
import { Redis } from "ioredis";
import { Redis as Redis5 } from "ioredis5";
import mongoose from "mongoose";
import pg from "pg";
import { DataTypes, Sequelize } from "sequelize";
import { z } from "zod";
import { closeLater, grpcClient, httpServer, mongoServer, redisServer, tcpServer } from "./servers.ts";

/** Only letters, so that no rule can know it by its shape. */
export const SECRET = "plantedsecret";
const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
const PRIVATE_KEY = privateKey.export({ type: "pkcs8", format: "pem" });

/** Every form in which a secret could be written: bytes become base64, and AWS quotes them in hex. */
export const SECRET_FORMS = [
  SECRET,
  btoa(SECRET).slice(0, 16),
  "70 6c 61 6e",
  PRIVATE_KEY.split("\n")[2],
  btoa(PRIVATE_KEY).slice(140, 180),
  // A bound parameter that the database quotes.
  "ann@example.test",
];

const TAKEN = "ann@example.test";
const api = () =>
  httpServer(402, "application/json", '{"reason":"card_expired"}', { "set-cookie": `session=${SECRET}` });
const HEADERS = { authorization: `Bearer ${SECRET}`, "Ocp-Apim-Subscription-Key": SECRET, "x-functions-key": SECRET };

async function connect({ address }) {
  const client = new pg.Client(`postgres://postgres:${SECRET}@${address}/postgres`);
  await client.connect();
  closeLater(() => client.end());
  return client;
}

function sequelizeUsers({ address }) {
  const sequelize = new Sequelize(`postgres://postgres:${SECRET}@${address}/postgres`, { logging: false });
  closeLater(() => sequelize.close());
  const email = { type: DataTypes.TEXT, validate: { isEmail: true } };
  const digest = { type: DataTypes.TEXT, validate: { len: [0, 20] } };
  return sequelize.define("user", { email, digest }, { timestamps: false });
}

async function redis(error, { Client = Redis, ...options }) {
  const settings = { lazyConnect: true, enableReadyCheck: false, retryStrategy: null, ...options };
  const client = new Client(await redisServer(error), "127.0.0.1", settings);
  closeLater(() => client.disconnect());
  return client;
}

const redisLogin = (options) => async () => {
  const client = await redis("WRONGPASS invalid username-password pair", options);
  await new Promise((_resolve, reject) => client.on("error", reject).connect().catch(String));
};

const accountSchema = () =>
  new mongoose.Schema(
    { email: { type: String, required: true }, age: Number, password: { type: String, minLength: 20 } },
    { autoCreate: false, autoIndex: false },
  );

async function s3(endpoint) {
  const credentials = { accessKeyId: "AKIDEXAMPLE", secretAccessKey: SECRET, sessionToken: SECRET };
  const options = { endpoint, credentials, region: "eu-west-1", defaultsMode: "standard", forcePathStyle: true };
  const client = new S3Client({ ...options, maxAttempts: 1 });
  closeLater(() => client.destroy());
  await client.send(new GetObjectCommand({ Bucket: "invoices", Key: "2026/17.pdf" }));
}

export const FAILURES = [
  {
    name: "axios: a refusal, with keys in headers, parameters, the body and the agents",
    details: ["ERR_BAD_REQUEST", "card_expired", "/charges"],
    fail: async () =>
      axios.post(
        `${await api()}/charges`,
        { user: "ann", password: SECRET },
        {
          proxy: false,
          headers: HEADERS,
          params: { key: SECRET },
          httpAgent: new http.Agent({ keepAlive: true, pfx: Buffer.from(SECRET) }),
          httpsAgent: new https.Agent({ key: Buffer.from(PRIVATE_KEY), passphrase: SECRET }),
        },
      ),
  },
  {
    name: "axios: its own redact option, and basic authentication",
    details: ["card_expired"],
    fail: async () =>
      axios.get(await api(), {
        proxy: false,
        auth: { username: "ann", password: SECRET },
        headers: { "x-partner": SECRET },
        redact: ["x-partner"],
      }),
  },
  {
    name: "axios: a form, and a connection that is cut",
    details: ["ECONNRESET"],
    fail: async () =>
      axios.post(`http://127.0.0.1:${await tcpServer(() => {})}`, new URLSearchParams({ client_secret: SECRET }), {
        proxy: false,
      }),
  },
  {
    name: "got: a refusal",
    details: ["ERR_NON_2XX_3XX_RESPONSE", "card_expired", "/charges"],
    fail: async () =>
      got.post(`${await api()}/charges`, {
        headers: HEADERS,
        searchParams: { key: SECRET },
        json: { password: SECRET },
        https: { key: PRIVATE_KEY },
        retry: { limit: 0 },
      }),
  },
  {
    name: "got: a connection that is cut",
    details: ["ECONNRESET"],
    fail: async () =>
      got(`http://127.0.0.1:${await tcpServer(() => {})}`, { username: "ann", password: SECRET, retry: { limit: 0 } }),
  },
  {
    name: "fetch: a connection that is cut",
    details: ["UND_ERR_SOCKET", "other side closed"],
    fail: async () => fetch(`http://127.0.0.1:${await tcpServer(() => {})}/?key=${SECRET}`, { headers: HEADERS }),
  },
  {
    name: "fetch: credentials in the URL",
    details: ["includes credentials: http://ann:"],
    fail: async () => fetch((await api()).replace("//", `//ann:${SECRET}@`)),
  },
  {
    name: "fetch: a token with a line break in it",
    details: ["invalid header value"],
    fail: async () => fetch(await api(), { headers: { authorization: `Bearer ${SECRET}1\nx` } }),
  },
  { name: "ioredis: a failed login", details: ["WRONGPASS"], fail: redisLogin({ password: SECRET }) },
  {
    name: "ioredis 5, which leaves the password in its error: a failed login",
    details: ["WRONGPASS"],
    fail: redisLogin({ Client: Redis5, username: "app", password: SECRET }),
  },
  {
    name: "ioredis: a command on the wrong type",
    details: ["WRONGTYPE", "lpush", "cart:17"],
    fail: async () => (await redis("WRONGTYPE Operation against a key", { protocol: 2 })).lpush("cart:17", "a"),
  },
  {
    name: "pg: a duplicate",
    details: ["23505", "users_email_key"],
    fail: async (postgres) =>
      (await connect(postgres)).query("insert into users (email, digest) values ($1, $2)", [TAKEN, SECRET]),
  },
  {
    name: "pg: a row that breaks a constraint",
    details: ["23502", "not-null"],
    fail: async (postgres) =>
      (await connect(postgres)).query("insert into users (id, digest) values ($1, $2)", [null, SECRET]),
  },
  {
    name: "pg: a pool's idle client loses its server",
    details: ["terminated unexpectedly"],
    async fail() {
      const READY = Buffer.from("R\0\0\0\x08\0\0\0\0K\0\0\0\x0c\0\0\0\x01\0\0\0\x02Z\0\0\0\x05I", "latin1");
      const port = await tcpServer(() => READY);
      const pool = new pg.Pool({ connectionString: `postgres://app:${SECRET}@127.0.0.1:${port}/shop` });
      closeLater(() => pool.end());
      const client = await pool.connect();
      client.release();
      client.connection.stream.end();
      await new Promise((_resolve, reject) => pool.on("error", reject));
    },
  },
  {
    name: "Drizzle: a duplicate",
    details: ["23505", "users_email_key", "insert into"],
    async fail(postgres) {
      const users = pgTable("users", { email: text(), digest: text() });
      await drizzle(await connect(postgres))
        .insert(users)
        .values({ email: TAKEN, digest: `a line\n${SECRET}` });
    },
  },
  {
    name: "Sequelize: a duplicate",
    details: ["23505", "email must be unique", "INSERT INTO"],
    fail: (postgres) => sequelizeUsers(postgres).create({ email: TAKEN, digest: SECRET }),
  },
  {
    name: "Sequelize: a missing table",
    details: ["42P01", "does not exist"],
    fail: (postgres) => sequelizeUsers(postgres).sequelize.query("select $1 from nowhere", { bind: [SECRET] }),
  },
  {
    name: "Sequelize: a search, whose values it writes into the statement",
    details: ["22P02", "WHERE"],
    fail: (postgres) => sequelizeUsers(postgres).findOne({ where: { id: SECRET } }),
  },
  {
    name: "Sequelize: a validation",
    details: ["isEmail"],
    fail: (postgres) => sequelizeUsers(postgres).create({ email: "ann", digest: SECRET }),
  },
  {
    name: "Mongoose: a validation",
    details: ["required", "minlength", "CastError", "eleven"],
    fail: () =>
      new (new mongoose.Mongoose().model("Account", accountSchema()))({ age: "eleven", password: SECRET }).validate(),
  },
  {
    name: "Mongoose: a duplicate in a bulk write",
    details: ["11000", "email_1"],
    async fail() {
      const writeErrors = [{ index: 0, code: 11000, errmsg: "E11000 duplicate key error index: email_1" }];
      const url = `mongodb://127.0.0.1:${await mongoServer({ ok: 1, n: 0, writeErrors })}/shop`;
      const connection = await mongoose.createConnection(url).asPromise();
      closeLater(() => connection.close());
      await connection.model("Account", accountSchema()).insertMany([{ email: TAKEN, password: SECRET.repeat(2) }]);
    },
  },
  {
    name: "Mongoose: no server",
    details: ["MongooseServerSelectionError", "closed"],
    fail: async () =>
      mongoose
        .createConnection(`mongodb://app:${SECRET}@127.0.0.1:${await tcpServer(() => {})}/shop`, {
          serverSelectionTimeoutMS: 1000,
        })
        .asPromise(),
  },
  {
    name: "Zod: a wrong input",
    details: ["too_small", "invalid_format"],
    fail: async () =>
      z
        .object({ email: z.email(), password: z.string().min(20) })
        .parse({ email: "ann", password: SECRET }, { reportInput: true }),
  },
  {
    name: "AWS SDK: a signature that does not match",
    details: ["SignatureDoesNotMatch", "REQUEST17"],
    fail: async () =>
      s3(
        await httpServer(
          403,
          "application/xml",
          `<Error><Code>SignatureDoesNotMatch</Code><Message>The signature does not match</Message>
          <CanonicalRequest>GET\n/invoices\nx-amz-security-token:${SECRET}\n</CanonicalRequest>
          <CanonicalRequestBytes>${Buffer.from(SECRET).toString("hex").replace(/..\B/g, "$& ")}</CanonicalRequestBytes></Error>`,
          { "x-amz-request-id": "REQUEST17" },
        ),
      ),
  },
  {
    name: "AWS SDK: an expired token",
    details: ["ExpiredToken"],
    fail: async () =>
      s3(
        await httpServer(
          400,
          "application/xml",
          `<Error><Code>ExpiredToken</Code><Message>The token has expired</Message><Token-0>${SECRET}</Token-0></Error>`,
        ),
      ),
  },
  {
    name: "grpc-js: a refusal with trailers",
    details: ["PERMISSION_DENIED", "card_expired"],
    async fail() {
      const metadata = grpc.Metadata.fromHttp2Headers({ ...HEADERS, reason: "card_expired" });
      const client = await grpcClient({ code: grpc.status.PERMISSION_DENIED, details: "no", metadata });
      await promisify(client.charge).call(client, Buffer.from(SECRET), metadata);
    },
  },
];
