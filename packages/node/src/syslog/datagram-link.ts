import type { Socket } from "node:dgram";
import { once } from "node:events";
import { type Frames, frameAt, monotonicNow } from "@spanlog/core/internal";
import { atEndOfTurn } from "../turn.ts";
import type { Address } from "./address.ts";
import { beforeDeadline } from "./deadline.ts";
import type { Link } from "./link.ts";

/** Nothing tells a UDP sender that its server has moved, so the name is looked up again this often. */
const SOCKET_LIFE_MS = 60_000;

/** A UDP socket. It is connected, because only then does the system pass on a host's "nothing listens here". */
export class DatagramLink implements Link {
  private readonly address: Address;
  private socket: Socket | undefined;
  private openedAt = 0;
  private refusal: Error | undefined;
  private sent = 0;
  /** Whether the host has had the chance to refuse a datagram, and has not, since the last failure. */
  private isProven = false;

  constructor(address: Address) {
    this.address = address;
  }

  get handedOver(): number {
    return this.isProven ? this.sent : 0;
  }

  async send(batch: Frames): Promise<void> {
    try {
      if (this.refusal) throw this.refusal;
      // Outside the time-out: the resolver has its own, and one that is slow is slow every time.
      const socket =
        this.socket && monotonicNow() - this.openedAt < SOCKET_LIFE_MS ? this.socket : await this.connect();
      await beforeDeadline(this.address.timeoutMs, this.write(socket, batch));
    } catch (error) {
      this.isProven = false;
      await this.close();
      throw error;
    } finally {
      this.sent = 0;
    }
  }

  async close(): Promise<void> {
    this.socket?.close();
    this.socket = this.refusal = undefined;
  }

  private async write(socket: Socket, batch: Frames): Promise<void> {
    const sendOne = (message: Uint8Array): Promise<void> =>
      new Promise((resolve, reject) => socket.send(message, (error) => (error ? reject(error) : resolve())));
    // One at a time, to stop at a refusal: a server that started meanwhile would get the rest early, and then again.
    for (const index of batch.ends.keys()) {
      await sendOne(frameAt(batch, index));
      if (this.refusal) throw this.refusal;
      this.sent = index + 1;
      // A send fails if the host has refused the one before.
      if (index > 0) this.isProven = true;
    }
    // A refusal from this host is read in the next poll for I/O, which two turns are sure to include.
    await new Promise((resolve) => atEndOfTurn(() => atEndOfTurn(resolve)));
    if (this.refusal) throw this.refusal;
    this.isProven = true;
  }

  private async connect(): Promise<Socket> {
    const { host, port } = this.address;
    // Servers listen on IPv4 more often than on IPv6 alone, and UDP cannot try both.
    const found = await process.getBuiltinModule("node:dns").promises.lookup(host, { all: true });
    const { address, family } = found.find((one) => one.family === 4) ?? found[0] ?? { address: host, family: 4 };
    await this.close();
    const socket = process.getBuiltinModule("node:dgram").createSocket(family === 6 ? "udp6" : "udp4");
    this.socket = socket.unref();
    this.openedAt = monotonicNow();
    socket.on("error", (error) => {
      this.refusal = error;
    });
    // In a cluster worker, only an exclusive socket is the worker's own.
    await once(socket.bind({ port: 0, exclusive: true }), "listening");
    socket.connect(port, address);
    await once(socket, "connect");
    return socket;
  }
}
