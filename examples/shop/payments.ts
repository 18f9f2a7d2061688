// Charges cards. Its bank declines anything over 1,000.
import { setTimeout } from "node:timers/promises";
import { getLogger } from "spanlog";
import { start } from "spanlog/sdk";
import { type Reply, serve } from "./http.ts";

start({ serviceName: "payments", tracing: true, spanEvents: { setStatus: true } });
const log = getLogger("payments.charges");

class CardDeclined extends Error {
  readonly code = "LIMIT_EXCEEDED";
}

async function askBank(amount: number): Promise<void> {
  await setTimeout(15);
  if (amount > 1000) throw new CardDeclined("the amount is over the card's limit");
}

async function charge({ amount }: { amount: number }): Promise<Reply> {
  const timer = log.timer("bank call");
  try {
    await askBank(amount);
    timer.end({ amount });
    return { status: 201, body: { charged: amount } };
  } catch (error) {
    log.error("charge failed", { amount, error });
    return { status: 402, body: {} };
  }
}

await serve(charge);
