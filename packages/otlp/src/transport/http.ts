import type { Outcome, Poll, RemoteTransport } from "@spanlog/core/internal";
import type { ReceiptReader } from "../codec/receipt.ts";
import type { Poster, Reply, ReplyPoll } from "./poster.ts";
import { judge } from "./verdict.ts";

/** OTLP/HTTP's rules for replies, over a runtime's way of posting. `advice` says what to set when nothing is listening. */
export function httpTransport(poster: Poster, readReceipt: ReceiptReader, advice: string): RemoteTransport<Uint8Array> {
  const outcomeOf = (reply: Reply): Outcome => judge(reply, readReceipt, poster.connection, advice);
  const judging =
    (poll: ReplyPoll): Poll =>
    (isOver) => {
      const reply = poll(isOver);
      return reply && outcomeOf(reply);
    };
  const postAtExit = poster.postAtExit?.bind(poster);
  return {
    send: (body) => poster.post(body).then(outcomeOf),
    sendAtExit: postAtExit && ((body, { deadline }) => judging(postAtExit(body, deadline))),
    hearAtExit(body) {
      const poll = poster.hearAtExit?.(body);
      return poll && judging(poll);
    },
    watchForEnd: (sendNow) => poster.watchForEnd?.(sendNow),
    get isEnding() {
      return poster.isEnding;
    },
    endsWithCaller: poster.endsWithCaller,
    close: () => poster.close(),
  };
}
