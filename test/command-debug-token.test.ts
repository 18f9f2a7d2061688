import { expect, it } from "vitest";
import { jsonLines, runScript } from "./support/child.ts";
import { spanlog } from "./support/command.ts";

const [NEW, OLD] = ["n".repeat(32), "o".repeat(32)];
const SERVICES = {
  "request logging": `import { configure } from "spanlog";
    import { logFetch } from "spanlog/http";
    import { stdoutSink } from "spanlog/node";
    configure({ sinks: [stdoutSink()] });
    const handle = (headers) => logFetch(work, { ignore: ["*"] })(new Request("http://127.0.0.1/", { headers }));`,
  start: `import { start } from "spanlog/sdk";
    start({ otlp: false, metrics: false });
    const handle = (carrier) => getLogger().scope("job", work, { carrier, level: "trace" });`,
};
const serve = (name, token, secret) =>
  runScript(
    `import { getLogger } from "spanlog";
    const work = () => getLogger().debug("detail");
    ${SERVICES[name]}
    for (const baggage of ["a=1", "spanlog.debug=${token}", ""]) await handle({ baggage });`,
    { env: { SPANLOG_DEBUG_SECRET: secret } },
  );

it.each(Object.keys(SERVICES))(
  "makes a token that %s takes, while its secret is one of the service's",
  async (name) => {
    const made = await spanlog(["debug-token", "--for", "2m"], { env: { SPANLOG_DEBUG_SECRET: `${OLD},${NEW}` } });
    const [, until, id] = /^spanlog: valid until (\S+); its records have spanlog\.debug_id=(\w+)\n$/.exec(made.stderr);
    expect(Math.abs(Date.parse(until) - Date.now() - 120_000)).toBeLessThan(30_000);
    const token = made.stdout.trim();
    const [during, after] = await Promise.all([serve(name, token, `${NEW},${OLD}`), serve(name, token, NEW)]);
    expect(jsonLines(during.stdout)).toMatchObject([{ message: "detail", attributes: { "spanlog.debug_id": id } }]);
    expect(after).toMatchObject({ stdout: "", stderr: expect.stringContaining("a debug token was ignored") });
  },
);

it("lets a service with too short a secret run, with a warning", async () => {
  const stderr = "spanlog: debug tokens are ignored: SPANLOG_DEBUG_SECRET must be a string of at least 32 characters\n";
  expect(await serve("start", "x", "short")).toMatchObject({ code: 0, stdout: "", stderr });
});

it.each([
  [[], undefined, "SPANLOG_DEBUG_SECRET must be a string of at least 32 characters"],
  [["--for", "2d"], NEW, "--for must be a time of up to 24h"],
  [["--for", "15"], NEW, "--for must be a time of up to 24h"],
])("refuses %j with the secret %s", async (args, secret, why) => {
  const result = await spanlog(["debug-token", ...args], { env: { SPANLOG_DEBUG_SECRET: secret } });
  expect(result).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(why) });
});
