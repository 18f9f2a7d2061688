import type { DeliveryPlan } from "./engine/plan.ts";
import { BatchSender } from "./engine/sender.ts";
import type { Sink, SinkOptions } from "./sink.ts";
import { drainingSink } from "./turns.ts";
import type { SinkWriter } from "./writer.ts";

/** Starts the engine on a plan. A sink that writes to two places calls it twice, and has one account for both. */
export type Engine = <Body>(plan: DeliveryPlan<Body>) => BatchSender<Body>;

/** A sink that holds records. `create` runs again if it is configured again after it was closed. */
export function queuedSink(defaultName: string, options: SinkOptions, create: (engine: Engine) => SinkWriter): Sink {
  return drainingSink(defaultName, options, (counters) => create((plan) => new BatchSender(plan, counters)));
}
