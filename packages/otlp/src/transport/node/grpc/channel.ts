import type { ClientHttp2Session } from "node:http2";
import type { Socket } from "node:net";
import { after, type Cancel } from "@spanlog/core/internal";
import type { Failure } from "../../poster.ts";
import { addressOf, portOf, tunnel } from "../agent.ts";
import { brokenBy, CUT_OFF, failureOf, IDLE_MS } from "../client.ts";
import type { NodeConnection } from "../network.ts";
import { NOT_GRPC } from "./messages.ts";

const SESSION_OPTIONS = {
  // With no table, each block of headers can be read by itself, as `last-reply.ts` must.
  settings: { headerTableSize: 0, enablePush: false },
  // In megabytes. It counts what waits to be sent, which the queue has bounded already.
  maxSessionMemory: 1024,
};

const HUNG_UP: Failure = {
  failure: "unreachable",
  message: "it hung up before any gRPC: check that the port is for gRPC, usually 4317, and whether it needs https://",
};

/** Why a server never sent its settings, with which HTTP/2 begins. */
function refusalOf(error: NodeJS.ErrnoException | undefined): Failure {
  if (/^ERR_HTTP2_ERROR$|NO_APPLICATION_PROTOCOL/.test(error?.code ?? "")) return NOT_GRPC;
  const failure = error ? failureOf(error) : CUT_OFF;
  return failure.failure === "broken" ? HUNG_UP : failure;
}

/** What a channel needs of a call. */
export interface ChannelUser {
  /** The server has shown that it speaks HTTP/2. */
  begin(session: ClientHttp2Session): void;
  /** Nothing more will come. `failure` stands unless the status has arrived. */
  end(failure: Failure): void;
}

/** One HTTP/2 connection, which calls share. It keeps the process alive only while one of them asks for that. */
export class Channel {
  socket: Socket | undefined;
  private session: ClientHttp2Session | undefined;
  private isReady = false;
  private isRetired = false;
  /** Each call, and whether it keeps the process alive. */
  private readonly users = new Map<ChannelUser, boolean>();
  private cancelTunnel: Cancel | undefined;
  private cancelIdle: Cancel | undefined;
  private readonly onEnd: () => void;

  constructor(connection: NodeConnection, connectMs: number, onEnd: () => void) {
    this.onEnd = onEnd;
    const url = new URL(connection.url);
    if (!connection.proxy) this.connect(connection, url);
    else {
      this.cancelTunnel = tunnel(connection, connectMs, (error, socket) => {
        try {
          if (error) throw error;
          this.socket = socket;
          this.connect(connection, url, socket);
        } catch (thrown) {
          this.end(failureOf(thrown));
        }
      });
    }
  }

  /** Whether a new call may use it. */
  get isOpen(): boolean {
    return !this.isRetired && !this.session?.closed && !this.session?.destroyed;
  }

  join(user: ChannelUser): void {
    this.users.set(user, true);
    this.update();
    if (this.isReady) user.begin(this.session as ClientHttp2Session);
  }

  /** The call goes on, without keeping the process alive. */
  release(user: ChannelUser): void {
    if (this.users.has(user)) this.users.set(user, false);
    this.update();
  }

  leave(user: ChannelUser): void {
    if (this.users.delete(user)) this.update();
  }

  /** Takes no more calls, and ends after the last. */
  retire(): void {
    this.isRetired = true;
  }

  /** Closes the connection at once, and fails the calls that are on it. */
  end(failure: Failure = CUT_OFF): void {
    const users = [...this.users.keys()];
    this.users.clear();
    this.retire();
    this.cancelIdle?.();
    this.cancelTunnel?.();
    // The session alone would wait for a write that the server may never read.
    this.socket?.destroy();
    this.session?.destroy();
    for (const user of users) user.end(failure);
    this.onEnd();
  }

  private update(): void {
    this.cancelIdle?.();
    this.socket?.[[...this.users.values()].includes(true) ? "ref" : "unref"]();
    if (this.users.size === 0) this.cancelIdle = after(this.isRetired ? 0 : IDLE_MS, () => this.end());
  }

  private connect({ tls }: NodeConnection, url: URL, tunnelled?: Socket): void {
    const net = process.getBuiltinModule("net");
    const host = addressOf(url).host as string;
    const address = { host, port: portOf(url) };
    const secure = { ...tls, ALPNProtocols: ["h2"], servername: net.isIP(host) ? undefined : host };
    const socket =
      url.protocol === "https:"
        ? process.getBuiltinModule("tls").connect({ ...address, ...secure, socket: tunnelled })
        : (tunnelled ?? net.connect(address));
    this.socket = socket;
    const end = (error?: Error): void =>
      this.end(this.isReady ? (error ? brokenBy(error) : CUT_OFF) : refusalOf(error));
    socket.on("error", end);
    const session = process
      .getBuiltinModule("http2")
      .connect(url, { ...SESSION_OPTIONS, createConnection: () => socket });
    this.session = session.on("error", end).on("close", end);
    session.once("remoteSettings", () => {
      this.isReady = true;
      for (const user of [...this.users.keys()]) user.begin(session);
    });
  }
}
