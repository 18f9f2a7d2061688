import { once } from "node:events";
import type { Socket } from "node:net";
import { type Frames, within } from "@spanlog/core/internal";
import type { Address } from "./address.ts";
import { beforeDeadline } from "./deadline.ts";
import type { Link } from "./link.ts";

const KEEP_ALIVE_MS = 30_000;
const GOODBYE_MS = 1000;
/** How long a new connection is watched for a refusal, such as TLS 1.3's of a client certificate, before it is used. */
const PROBATION_MS = 25;

/** One TCP or TLS connection, made when there is something to send and made again after it breaks. */
export class StreamLink implements Link {
  private readonly address: Address;
  private readonly onBroken: (error: Error) => void;
  private socket: Socket | undefined;
  /** The number of messages in the write that is in progress. */
  private writing = 0;

  /** `onBroken` hears of a connection that failed after it had taken records, which may then be lost. */
  constructor(address: Address, onBroken: (error: Error) => void) {
    this.address = address;
    this.onBroken = onBroken;
  }

  get handedOver(): number {
    return this.socket?.writable && this.socket.writableLength === 0 ? this.writing : 0;
  }

  async send(batch: Frames): Promise<void> {
    try {
      const isOpen = this.socket?.writable && this.socket.readable;
      if (!isOpen) await this.connect();
      await beforeDeadline(this.address.timeoutMs, this.write(this.socket as Socket, batch));
    } catch (error) {
      this.socket?.destroy();
      throw error;
    } finally {
      this.writing = 0;
    }
  }

  /** Closing before the server does could reset the connection, which discards what the server has not yet read. */
  async close(): Promise<void> {
    const { socket } = this;
    if (socket?.writable && !socket.connecting) await within(GOODBYE_MS, once(socket.end(), "close"));
    socket?.destroy();
  }

  private async write(socket: Socket, { bytes, ends }: Frames): Promise<void> {
    this.writing = ends.length;
    await new Promise<void>((resolve, reject) => {
      socket.write(bytes, (error) => {
        // A write that was cancelled by the socket's end reports no error of its own.
        if (error || socket.destroyed) reject(error ?? socket.errored ?? new Error("the connection was closed"));
        else resolve();
      });
    });
  }

  private async connect(): Promise<void> {
    const { protocol, host, port, tls } = this.address;
    const net = process.getBuiltinModule("node:net");
    const servername = tls.servername ?? (net.isIP(host) ? undefined : host);
    const socket =
      protocol === "tls"
        ? process.getBuiltinModule("node:tls").connect({ ...tls, host, port, servername })
        : net.connect({ host, port });
    this.socket?.destroy();
    this.socket = socket;
    socket.on("error", () => {});
    socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS).resume().unref();
    const connected = once(socket, protocol === "tls" ? "secureConnect" : "connect");
    // Outside the time-out: the resolver has its own, and one that is slow is slow every time.
    if (!net.isIP(host)) await Promise.race([once(socket, "lookup"), connected]);
    await beforeDeadline(this.address.timeoutMs, connected);
    if (await within(PROBATION_MS, once(socket, "end"))) {
      throw socket.errored ?? new Error("the server closed the connection at once");
    }
    socket.on("error", this.onBroken);
  }
}
