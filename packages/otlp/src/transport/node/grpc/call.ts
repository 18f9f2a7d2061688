import type { ClientHttp2Session, ClientHttp2Stream, IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http2";
import { type Failure, MAX_REPLY_BYTES, type Reply, type ReplyPoll } from "../../poster.ts";
import { brokenBy, CUT_OFF } from "../client.ts";
import type { Attempt } from "../patience.ts";
import type { Channel, ChannelUser } from "./channel.ts";
import { pollLastReply } from "./last-reply.ts";
import { replyOf } from "./messages.ts";

/** HTTP/2's code for a stream that is no longer wanted. */
const CANCEL = 8;

/** One unary call. */
export class Call implements Attempt, ChannelUser {
  readonly reply: Promise<Reply>;
  private resolve: (reply: Reply) => void = () => {};
  private settled: Reply | undefined;
  private stream: ClientHttp2Stream | undefined;
  private isWritten = false;
  /** The headers and the trailers. */
  private readonly received: IncomingHttpHeaders = {};
  private readonly data: Buffer[] = [];
  private readonly channel: Channel;
  private readonly headers: OutgoingHttpHeaders;
  /** Let go of once the stream has it. */
  private body: Buffer | undefined;

  constructor(channel: Channel, headers: OutgoingHttpHeaders, body: Buffer) {
    this.channel = channel;
    this.headers = headers;
    this.body = body;
    this.reply = new Promise((resolve) => {
      this.resolve = resolve;
    });
    channel.join(this);
  }

  begin(session: ClientHttp2Session): void {
    try {
      this.stream = session.request(this.headers);
    } catch (error) {
      this.end(brokenBy(error));
      return;
    }
    const { received } = this;
    let length = 0;
    const conclude = (error?: Error): void => this.end(error ? brokenBy(error) : CUT_OFF);
    this.stream
      .on("response", (headers) => Object.assign(received, headers))
      .on("trailers", (trailers) => Object.assign(received, trailers))
      .on("data", (part: Buffer) => {
        // The status comes after the data, so what is beyond the bound is still read, and let go.
        if (length < MAX_REPLY_BYTES) this.data.push(part);
        length += part.length;
      })
      .on("error", conclude)
      .on("end", conclude)
      .on("close", conclude)
      .end(this.body, () => {
        this.isWritten = !this.settled;
      });
    this.body = undefined;
  }

  end(failure: Failure): void {
    if (!this.settled) this.finish(replyOf(this.received, Buffer.concat(this.data)) ?? failure);
  }

  isSent(): boolean {
    return this.isWritten;
  }

  release(): void {
    this.channel.release(this);
  }

  abandon(silence: Failure): void {
    // Only closing the connection calls off a connect or a write.
    if (this.isWritten) this.end(silence);
    else this.channel.end(silence);
  }

  hearAtExit(): ReplyPoll | undefined {
    const { channel, stream, settled } = this;
    if (settled) return () => settled;
    // If the process lives on, the session must neither send the rest nor read on after bytes that it has missed.
    channel.retire();
    queueMicrotask(() => channel.end());
    return stream?.id && stream.state.localClose ? pollLastReply(channel.socket, stream.id, this.data) : undefined;
  }

  private finish(reply: Reply): void {
    this.settled = reply;
    this.body = undefined;
    // A connection can die without a sign, and would then fail every later call.
    if ("failure" in reply) this.channel.retire();
    if ("failure" in reply || !this.stream?.state.localClose) this.stream?.close(CANCEL);
    this.channel.leave(this);
    this.resolve(reply);
  }
}
