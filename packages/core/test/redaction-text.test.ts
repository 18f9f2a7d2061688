import { generateKeyPairSync } from "node:crypto";
import { describe, expect, it } from "vitest";
import { setUp } from "./support.ts";

const pem = (type, options, encoding) =>
  generateKeyPairSync(type, options).privateKey.export({ format: "pem", type: "pkcs8", ...encoding });
const KEY = pem("ed25519");
const inValue = (text, options) => setUp(options).logged({ text }).text;
const inError = (text, options) => setUp(options).logged(new Error(text))["exception.message"];
/** A row marks what must be hidden as «secret». */
const cases = (rows) => rows.map((row) => [row.replace(/[«»]/g, ""), row.replace(/«.*?»/gs, "[redacted]")]);

describe("in any string", () => {
  it.each(
    cases([
      "Server=db;User Id=sa;Password=«two words, & more»;Encrypt=true",
      "Server=db; Password = «it's»; Encrypt=true",
      "Password=«two words»;Server=db",
      "Server=db;Password=«two words»",
      'Server=db;Password=«"a;""b"»;Encrypt=true',
      "Driver={ODBC};Pwd=«{a;b}}c;d}»;Uid=sa",
      "AccountName=shop;AccountKey=«YWJj+/==»;EndpointSuffix=core.test",
      "Endpoint=sb://a.test/;SharedAccessKeyName=send;SharedAccessKey=«YWJj=»",
      "host=db password=«'a \\' b'» dbname=shop",
      "host=db password=«a&b,c» dbname=shop",
      "Data Source=a.test;Account Key=«YWJj==»;Application Key=«abc»;Partition Key=id",
      "Server=db;Password   =  «abc»;Encrypt=true",
      'Server=db;Password=«a"b»;Encrypt=true',
      '{"db":"Server=db;Password=«abc»","pool":2}',
      "host=db password=«it's» dbname=shop",
      "GET 'https://x.test/?password=«it's»' failed",
      "mongodb://db/?authMechanismProperties=«AWS_SESSION_TOKEN:abc»&w=1",
      "redis://:«pw»@db",
      "https://x.test/?auth=«abc»#key=«def»",
      "Host=a.test;Key=«abc»",
      "cache:6379,password=«abc»,ssl=True",
      "client_secret=«abc»&scope=read",
      "key=«abc»&page=2",
      "https://x.test/?key=«abc»&user[password]=«b»&X-Amz-Signature=«c»#access_token=«d»",
      "postgres://app:«a/b#c»@db/shop",
      "postgres://app:«p@ss»@db/shop",
      "https://«ghp_0123456789abcdefghij»@git.test/a",
      "Failed query: select $1\nparams: «a,\n    at b (c.js:1:2)\nd»",
    ]),
  )("masks %j, and only once", (text, masked) => {
    expect([inValue(text), inValue(masked), inError(text)]).toEqual([masked, masked, masked]);
  });

  it.each([
    "http://localhost:3000?user=ann@example.com",
    "http://localhost:3000/@ann",
    "http://[::1]:3000?user=ann@example.com",
    "file://C:/app/node_modules/@shop/a.js",
    "hasPassword=true token=null password= next",
    "key=colour",
    "select 1 where (token = $1) or password = ?",
    "expected -----BEGIN PRIVATE KEY----- at the start of the file",
    `-----BEGIN PUBLIC KEY-----\n${"A".repeat(64)}\n-----END PUBLIC KEY-----`,
    '{"password":"only in an error"}',
  ])("leaves %j", (text) => {
    expect(inValue(text)).toBe(text);
  });

  it.each([
    ["PKCS #8", KEY.trim()],
    ["SEC 1", pem("ec", { namedCurve: "P-256" }, { type: "sec1" }).trim()],
    ["encrypted", pem("ec", { namedCurve: "P-256" }, { type: "sec1", cipher: "aes-128-cbc", passphrase: "p" }).trim()],
    ["escaped", KEY.trim().replaceAll("\n", "\\n")],
    ["on one line", KEY.trim().replaceAll("\n", " ")],
  ])("masks a private key: %s", (_name, key) => {
    expect(inValue(`before ${key} after`)).toBe("before [redacted] after");
  });

  it("masks a private key that was cut short, and one that was read as bytes", () => {
    expect(inValue(KEY.slice(0, 70))).toBe("[redacted]");
    expect(inValue(Buffer.from(KEY))).toBe("[redacted]");
    expect(inValue(Buffer.from(`Bag Attributes\n${KEY}`))).toBe("[redacted]");
    expect(inValue(Buffer.from("-----BEGIN CERTIFICATE"))).toBeInstanceOf(Uint8Array);
    expect(inValue(Buffer.from(KEY), { redact: false })).toBeInstanceOf(Uint8Array);
  });

  it("shows no half of a credential that lay beyond a cut", () => {
    const start = `token=${"x".repeat(2120)} postgres://app:`;
    const shown = inValue(`${start}hunter22${"2".repeat(50)}@db`, { limits: { stringBytes: 100 } });
    expect(shown).toBe("token=[redacted]…[truncated]");
  });

  it("masks a credential that straddles a cut", () => {
    const shown = inValue(`postgres://app:${"hunter2".repeat(20)}@db`, { limits: { stringBytes: 100 } });
    expect(shown).toBe("postgres://app:[redacted]@db");
  });
});

describe("in an error's text", () => {
  it.each(
    cases([
      "key=«abc»",
      '{"password":«1234»,"tokens":2,"secrets":«["a", "b"]»}',
      "GET /\r\nX-Api-Key: «letters»\r\nHost: a",
      "sent Basic «YW5uOnB3» and Bearer «abc.def»",
      '{"secret":«{"a":{"b":"}"},"c":["d"]}»,"page":2}',
      '{\n  "credentials": «{\n    "a": "b"\n  }»,\n  "page": 2\n}',
      "{ credentials: «{ a: 'b}', c: 'd' }», page: 2 }",
      '{"credentials":«{"a":"cut short»',
      '{"password" : «"abc"»}',
      "{password:«'abc'»}",
      'Cookie: «a="b"; c=d»',
      'Authorization: «Digest username="ann", response="abc"»',
      "sent Basic «YW5uOmh1bnRlcjIyMjIyMjIyMg»",
      'value "«99999999999»" is out of range for type integer',
      'Token "«abc»" is invalid.',
      "JSON data, line 1: «abc»",
      "unnamed portal parameter $1 = «'abc'»",
      "The duplicate key value is («ann»).",
      "sent Bearer «abc.def»",
      "Cookie: «theme; SID»",
      "Authorization: «Token ABC»",
      "Key (email)=(«ann@a.test») already exists.",
      'Key (lower(a), b)=(«1, 2») is not present in table "users".',
      "Failing row contains («1, a\nb»).",
      'invalid input syntax for type uuid: "«abc»"',
      'date/time field value out of range: "«1990-13-01»"',
      'malformed array literal: "«abc»"',
      "Duplicate entry '«ann's»' for key 'users.email'",
      'E11000 duplicate key error index: email_1 dup key: {« email: "ann" »}',
      "insert into `t` values ('«a\\'', 'b»') - too long",
      "UPDATE t SET a = '«b»' WHERE id = 1",
      "select * from t where a = '«b»'",
    ]),
  )("masks %j", (text, masked) => {
    const { error, ...exception } = setUp().logged(Object.assign(new Error(text), { detail: text }));
    expect([exception["exception.message"], error.detail]).toEqual([masked, masked]);
    expect(exception["exception.stacktrace"]).toContain(`Error: ${masked}\n    at `);
  });

  it.each([
    "Basic Authentication failed",
    "Basic AUTHENTICATION failed",
    "Basic auth/digest is off",
    "Basic OAuth2 flow failed",
    "Cannot insert into table 'users' because 'email' is null",
    'value "red" is not a size',
    "Failed to refresh token: 401 Unauthorized",
    "Bearer token is missing",
    'Bearer realm="shop"',
    'relation "secret": permission denied',
    "Unexpected token: 'foo'",
    '{"hasPassword":true,"token":null}',
    "update failed for user 'ann'",
  ])("leaves %j", (text) => {
    expect(inError(text)).toBe(text);
  });

  it.each([
    [KEY.slice(0, 70), "[redacted]"],
    ['{"secret":{"a":1', '{"secret":[redacted]'],
  ])("keeps the frames after a secret that has no end, in a stack that is only text: %#", (text, masked) => {
    const frames = "\n    at a (b.js:1:2)";
    expect(setUp().logged({ error: text + frames }).error).toBe(masked + frames);
  });

  it("leaves a header that except frees", () => {
    const text = "Cookie: theme=dark\nAuthorization: Bearer abc.def";
    expect(inError(text, { redact: { except: ["cookie", "authorization"] } })).toBe(text);
  });

  it("keeps the frames and the cause after a list of parameters, or a key that has no end", () => {
    for (const text of ["Failed query: select $1\nparams: a,\n    at hunter2 (b.js:1:2)", KEY.slice(0, 70)]) {
      const stack = setUp().logged(new Error(text, { cause: new Error("root") }))["exception.stacktrace"];
      expect(stack).toMatch(/\[redacted\]\n {4}at .*redaction-text.*Caused by: Error: root/s);
      expect(stack).not.toContain("hunter2");
    }
  });

  it("masks the record's message as it masks the main error", () => {
    const { log, messages } = setUp();
    const error = new Error('refused {"token":"abc"}');
    log.error(`failed: ${error.message}`, error);
    expect(messages()).toEqual(['failed: refused {"token":[redacted]}']);
  });
});
