import { once } from "node:events";
import http from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { getLogger } from "spanlog";

export interface Reply {
  status: number;
  body: Record<string, unknown>;
}

/** Posts JSON and reads JSON. */
export async function post(url: string, body: object): Promise<Reply> {
  const request = http.request(url, { method: "POST" }).end(JSON.stringify(body));
  const [response] = (await once(request, "response")) as [http.IncomingMessage];
  return { status: response.statusCode ?? 0, body: (await json(response)) as Reply["body"] };
}

/** Serves JSON on a free loopback port, which it tells the demo, until the demo lets go of this process. */
export async function serve<Body>(handle: (body: Body) => Promise<Reply>): Promise<void> {
  const server = http.createServer(async (request, response) => {
    const reply = await (json(request) as Promise<Body>).then(handle).catch((error): Reply => {
      getLogger("http").error("request failed", error);
      return { status: 500, body: {} };
    });
    response.writeHead(reply.status, { "content-type": "application/json" }).end(JSON.stringify(reply.body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  process.send?.(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  await once(process, "disconnect");
  server.close();
}
