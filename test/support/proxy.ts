import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { onTestFinished } from "vitest";

/** A proxy that forwards to one loopback port, whatever it is asked for. */
export async function startProxy(port) {
  const seen = [];
  const note = ({ method, url, headers }) =>
    seen.push({ method, url, login: headers["proxy-authorization"], key: headers["x-key"] });
  const server = http.createServer((request, response) => {
    note(request);
    const options = {
      host: "127.0.0.1",
      port,
      method: "POST",
      path: new URL(request.url).pathname,
      headers: request.headers,
    };
    request.pipe(http.request(options, (reply) => reply.pipe(response.writeHead(reply.statusCode))));
  });
  server.on("connect", (request, socket) => {
    note(request);
    const upstream = net.connect(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    socket
      .on("error", () => {})
      .pipe(upstream.on("error", () => {}))
      .pipe(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { seen, url: `http://me:p%40ss@127.0.0.1:${server.address().port}` };
}
