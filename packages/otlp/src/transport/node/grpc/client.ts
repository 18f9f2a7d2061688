import type { Reply, ReplyPoll } from "../../poster.ts";
import { type Client, failureOf, gzip } from "../client.ts";
import type { NodeConnection } from "../network.ts";
import { Patience } from "../patience.ts";
import { Call } from "./call.ts";
import { Channel } from "./channel.ts";
import { frame, requestHeaders } from "./messages.ts";

/** Calls one gRPC method with `node:http2`. */
export class GrpcClient implements Client {
  private readonly connection: NodeConnection;
  private readonly patience = new Patience();
  /** The one that is open, and those that still have calls to finish. */
  private readonly channels = new Set<Channel>();
  private readonly calls = new Map<Uint8Array, Call>();

  constructor(connection: NodeConnection) {
    this.connection = connection;
  }

  async send(plain: Uint8Array, timeoutMs: number, holdMs: number): Promise<Reply> {
    const { connection, calls } = this;
    let call: Call | undefined;
    calls.delete(plain);
    try {
      const body = frame(connection.gzip ? await gzip(plain) : plain, connection.gzip);
      return await this.patience.wait(timeoutMs, holdMs, (connectMs) => {
        call = new Call(this.openChannel(connectMs), requestHeaders(connection), body);
        calls.set(plain, call);
        return call;
      });
    } catch (error) {
      return failureOf(error);
    } finally {
      if (calls.get(plain) === call) calls.delete(plain);
    }
  }

  hearAtExit(body: Uint8Array): ReplyPoll | undefined {
    return this.calls.get(body)?.hearAtExit();
  }

  close(): void {
    for (const channel of this.channels) channel.end();
  }

  private openChannel(connectMs: number): Channel {
    const { channels } = this;
    const channel: Channel =
      [...channels].find(({ isOpen }) => isOpen) ??
      new Channel(this.connection, connectMs, () => channels.delete(channel));
    channels.add(channel);
    return channel;
  }
}
