import type { Format } from "@spanlog/core";
import {
  type DeliveryPlan,
  type Encoder,
  ERROR,
  encoderOf,
  FATAL,
  FrameEncoder,
  type Frames,
} from "@spanlog/core/internal";
import { atEndOfTurn } from "./turn.ts";

const BATCH_BYTES = 128 * 1024;
const MAX_QUEUE_BYTES = 16 * 1024 * 1024;

/**
 * The part of a delivery plan that sinks of lines have in common. Records are collected for one event-loop turn at
 * most. Fatal records, a turn's first `urgentErrorsATurn` errors, and everything when `sync`, go out at once.
 */
export function linePlan(
  format: Format,
  sync: boolean,
  urgentErrorsATurn = Infinity,
): Omit<DeliveryPlan<Frames>, "transport" | "tooSlow"> {
  const encode = encoderOf(format);
  const urgentFrom = sync ? 0 : FATAL.severity;
  let errorsThisTurn = 0;
  const encodeLine: Encoder = (entry, out) => {
    encode(entry, out);
    out.byte(0x0a);
  };
  return {
    encoder: new FrameEncoder(encodeLine, BATCH_BYTES),
    maxBytes: MAX_QUEUE_BYTES,
    batchBytes: BATCH_BYTES,
    linger: (task) =>
      atEndOfTurn(() => {
        errorsThisTurn = 0;
        task();
      }),
    isUrgent: ({ level: { severity } }) =>
      severity >= urgentFrom || (severity >= ERROR.severity && ++errorsThisTurn <= urgentErrorsATurn),
  };
}
