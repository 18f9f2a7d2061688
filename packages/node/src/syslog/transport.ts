import {
  DELIVERED,
  ExitThread,
  type ExitWindow,
  type FrameEncoder,
  type Frames,
  idle,
  monotonicNow,
  type Outcome,
  type Poll,
  type RemoteTransport,
  reasonOf,
  type Setback,
  trustedAuthorities,
} from "@spanlog/core/internal";
import type { Address } from "./address.ts";
import { Silence } from "./deadline.ts";
import type { LastRequest } from "./exit-thread.ts";
import exitThreadSource from "./exit-thread.ts?source";
import type { Link } from "./link.ts";
import { openLink } from "./open-link.ts";

/** After this long, sending pauses on an unreferenced timer, where a finished process can end. */
const SLICE_MS = 50;

/** Sends batches to a syslog server in order, and at exit through a thread. */
export class SyslogTransport implements RemoteTransport<Frames> {
  private readonly exitThread = new ExitThread<LastRequest, true>(exitThreadSource);
  private readonly url: string;
  private readonly address: Address;
  private readonly encoder: FrameEncoder;
  private readonly link: Link;
  private isFailing = false;
  private isWritten = false;
  private pausedAt = 0;

  constructor(url: string, address: Address, encoder: FrameEncoder, onBroken: (error: Error) => void) {
    this.url = url;
    this.address = address;
    this.encoder = encoder;
    this.link = openLink(address, onBroken);
  }

  async send(batch: Frames): Promise<Outcome> {
    this.isWritten = false;
    const outcome = await this.link.send(batch).then(
      () => DELIVERED,
      (error) => this.setbackOf(error),
    );
    this.isFailing = outcome !== DELIVERED;
    this.isWritten = !this.isFailing;
    if (this.isFailing || monotonicNow() - this.pausedAt < SLICE_MS) return outcome;
    await idle(0);
    this.pausedAt = monotonicNow();
    return outcome;
  }

  hearAtExit(batch: Frames): Poll | undefined {
    const handedOver = this.isFailing ? 0 : this.link.handedOver;
    if (this.isWritten || handedOver === batch.ends.length) return () => DELIVERED;
    if (handedOver === 0) return undefined;
    return this.sendFromThread(this.encoder.select(batch, (index) => index >= handedOver).body, false);
  }

  sendAtExit(batch: Frames, _window: ExitWindow, isLast: boolean): Poll {
    return this.sendFromThread(batch, isLast);
  }

  close(): Promise<void> {
    return this.link.close();
  }

  private sendFromThread(batch: Frames, isLast: boolean): Poll {
    const began = monotonicNow();
    const { protocol, tls } = this.address;
    const address =
      protocol === "tls" ? { ...this.address, tls: { ...tls, ca: tls.ca ?? trustedAuthorities() } } : this.address;
    const isSent = this.exitThread.call({ address, batch, isLast });
    return (isOver) => {
      try {
        if (isSent()) return DELIVERED;
        return isOver ? this.setbackOf(new Silence(monotonicNow() - began)) : undefined;
      } catch (error) {
        return this.setbackOf(error);
      }
    };
  }

  private setbackOf(error: unknown): Setback {
    const explanation = `cannot send to ${this.url} (${reasonOf(error)}); start a syslog server there, or change the sink's url`;
    return { kind: "retry", cause: error instanceof Silence ? "silent" : "unreachable", explanation };
  }
}
