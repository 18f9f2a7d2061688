import { once } from "node:events";
import { createServer } from "node:net";
import { hostname } from "node:os";
import { describe, expect, onTestFinished, test } from "vitest";
import { jsonLines, runScript, startScript } from "./support/child.ts";
import { range } from "./support/numbered.ts";
import { rsyslog } from "./support/rsyslog.ts";
import { EXIT_PATHS, eventually, expectDeliveryAtExit, program, SPAN_ID, TRACE_ID } from "./support/sinks.ts";

describe.for(["udp", "tcp", "tls"])("over %s", (protocol) => {
  test("rsyslogd reads every part of a message, a cut one too", async (context) => {
    const server = await rsyslog(context, protocol);
    await server.start();
    const attributes = { orderId: "A-17", user: { id: 7 }, 'a ="]': '"] [x@1 y="\\', trace_id: "forged" };
    const body = `traced.tag("billing").fatal("é\\n<0>1 second", ${JSON.stringify(attributes)});
      traced.info("long ".repeat(9000), { big: '"'.repeat(9000), n: 1 });
      await shutdown(); account();`;
    const app = startScript(program(server.sink({ identifier: "shop", facility: "local3" }), body));
    const { stdout, stderr } = await app.exited;
    expect([stderr, ...jsonLines(stdout)]).toMatchObject(["", { accepted: 2, delivered: 2, queued: 0 }]);
    const [first, cut] = await server.messagesWhen(2);
    expect(first).toMatchObject({
      "protocol-version": "1",
      "syslogfacility-text": "local3",
      "syslogseverity-text": "crit",
      hostname: hostname(),
      "app-name": "shop",
      procid: String(app.child.pid),
      msg: "\ufeffé\\n<0>1 second",
    });
    expect(first.rawmsg).toContain(` ${first.timereported} `);
    expect(first.data).toEqual({
      "spanlog@32473": {
        level: "fatal",
        logger: "shop.db",
        trace_id: TRACE_ID,
        span_id: SPAN_ID,
        trace_flags: "01",
        tags: "billing",
      },
      "attributes@32473": { orderId: "A-17", "user.id": "7", a____: '"] [x@1 y="\\', trace_id: "forged" },
    });
    expect(cut.msg).toMatch(/long .*…\[truncated]$/);
    expect(cut.data).toMatchObject({
      "spanlog@32473": { trace_id: TRACE_ID, truncated: "true" },
      "attributes@32473": { big: expect.stringMatching(/^"+…\[truncated]$/), n: "1" },
    });
  });

  test.for(EXIT_PATHS)("everything arrives after %s", async (path, context) => {
    const server = await rsyslog(context, protocol);
    await server.start();
    // UDP has no flow control: only what the server's socket buffer holds is sure to arrive.
    const count = protocol === "udp" ? 150 : 3000;
    await expectDeliveryAtExit(path, { sink: server.sink(), run: runScript, arrived: server.numbers, count });
  });

  test("records wait, in order, while the server restarts", async (context) => {
    const server = await rsyslog(context, protocol);
    const first = await server.start();
    const body = `numbered(50); await cue();
      await turn(); numbered(50, 50); await flush(); account();
      await flush({ timeoutMs: 30_000 }); account();`;
    const app = startScript(program(server.sink(), body));
    await server.messagesWhen(50);
    first.child.kill("SIGKILL");
    await first.exited;
    app.child.stdin.write("\n");
    await app.printed("accepted");
    await server.start();
    expect(jsonLines((await app.exited).stdout)).toMatchObject([
      { accepted: 100, delivered: 50, queued: 50 },
      { accepted: 100, delivered: 100, queued: 0 },
    ]);
    await eventually(() => expect(server.numbers()).toEqual(range(100)));
  });

  test("with nothing listening, a script ends and says so in one line", async (context) => {
    const server = await rsyslog(context, protocol);
    const { code, stderr } = await runScript(program(server.sink(), "numbered(1);"));
    expect(code).toBe(0);
    expect(stderr).toMatch(new RegExp(`^spanlog: sink "syslog" lost 1 of 1 .*${server.url}.*ECONNREFUSED.*\n$`));
  });
});

describe("in the middle of a UDP batch", () => {
  test.for([
    ["the first datagram", 1, "done"],
    ["the second datagram", 2, "done"],
    ["a send that is slow to finish", 1, "(error) => setTimeout(done, 5, error)"],
  ])("a server that starts after %s gets each record once", async ([, nth, callback], context) => {
    const server = await rsyslog(context, "udp");
    // The process stands still between two datagrams, as it does when a busy machine runs another.
    const body = `const { prototype } = process.getBuiltinModule("node:dgram").Socket;
      const { send } = prototype;
      let sent = 0;
      prototype.send = function (message, done) {
        send.call(this, message, ${callback});
        if (++sent !== ${nth}) return;
        console.log('"stalled"');
        process.getBuiltinModule("node:fs").readSync(0, Buffer.alloc(1));
      };
      numbered(50); await flush({ timeoutMs: 30_000 }); account();`;
    const app = startScript(program(server.sink(), body));
    await app.printed("stalled");
    await server.start();
    app.child.stdin.write("\n");
    expect(jsonLines((await app.exited).stdout)).toMatchObject(["stalled", { delivered: 50, queued: 0 }]);
    await eventually(() => expect(server.numbers()).toEqual(range(50)));
  });

  const patiently = `installExitHooks({ timeoutMs: 20_000 }); process.on("exit", account);`;

  test.for([5, 30])("process.exit after %i ticks repeats one record at most", async (ticks, context) => {
    const server = await rsyslog(context, "udp");
    await server.start();
    const body = `${patiently} numbered(1); await flush({ timeoutMs: 20_000 }); numbered(49, 1); flush();
      for (let tick = 0; tick < ${ticks}; tick++) await new Promise(process.nextTick);
      process.exit();`;
    const { stdout, stderr } = await runScript(program(server.sink(), body));
    expect([stderr, ...jsonLines(stdout)]).toMatchObject(["", { accepted: 50, delivered: 50 }]);
    await eventually(() => expect([...new Set(server.numbers())]).toEqual(range(50)));
    expect(server.numbers().length).toBeLessThanOrEqual(51);
  });

  test("process.exit before a refusal is heard counts the record as lost", async (context) => {
    const server = await rsyslog(context, "udp");
    const body = `${patiently} const { prototype } = process.getBuiltinModule("node:dgram").Socket;
      const { send } = prototype;
      prototype.send = function (message, done) {
        send.call(this, message, (error) => { done(error); queueMicrotask(() => process.nextTick(process.exit)); });
      };
      numbered(1); await flush({ timeoutMs: 20_000 });`;
    const { stdout, stderr } = await runScript(program(server.sink(), body));
    expect(jsonLines(stdout)).toMatchObject([{ delivered: 0, dropped: { exit: 1 } }]);
    expect(stderr).toMatch(/lost 1 of 1 .*ECONNREFUSED/);
  });
});

test("TLS checks the server's certificate and name, and presents the client's", async (context) => {
  const server = await rsyslog(context, "tls", { authMode: "x509/certvalid" });
  await server.start();
  const own = { ca: server.pem("cert"), cert: server.pem("cert"), key: server.pem("key") };
  const send = async (tls, n) => (await runScript(program(server.sink({ tls }), `numbered(1, ${n});`))).stderr;
  expect(await send({ ...own, ca: undefined }, 1)).toMatch(/lost 1 of 1 .*self-signed/);
  expect(await send({ ...own, servername: "other.test" }, 2)).toMatch(/lost 1 of 1 .*does not match/);
  expect(await send(own, 3)).toBe("");
  await eventually(() => expect(server.numbers()).toEqual([3]));
});

test.for(["tcp", "tls"])("a %s server that never reads does not keep the process alive", async (protocol) => {
  const sockets = [];
  const server = createServer({ pauseOnConnect: true }, (socket) => sockets.push(socket)).listen(0, "127.0.0.1");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server, "listening");
  const sink = `syslogSink({ url: "${protocol}://127.0.0.1:${server.address().port}", timeoutMs: 200 })`;
  const body = `installExitHooks({ timeoutMs: 300 }); process.on("exit", account);
    for (let n = 0; n < 4000; n++) log.info("x".repeat(7000));
    await flush();`;
  const { code, stdout, stderr } = await runScript(program(sink, body));
  const [{ delivered, queued, dropped }] = jsonLines(stdout);
  expect([code, queued, delivered + dropped.exit]).toEqual([0, 0, 4000]);
  expect(stderr).toContain(`lost ${dropped.exit} of 4000`);
});

test("a full queue drops and counts, and still has room for errors", async (context) => {
  const server = await rsyslog(context, "tcp");
  await server.start();
  const body = `numbered(1000); log.error("kept"); await flush(); account();`;
  const [{ delivered, dropped }] = jsonLines(
    (await runScript(program(server.sink({ maxQueueBytes: 20_000 }), body))).stdout,
  );
  expect(dropped).toEqual({ queue_full: 1001 - delivered });
  expect((await server.messagesWhen(delivered)).at(-1).msg).toBe("kept");
});
