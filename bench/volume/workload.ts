export type Mode = "debug" | "info" | "keepTraces";

/** In the order of their calls. */
export const SERVICES = ["gateway", "orders", "payments"];
export const RATIO = 0.1;
export const SLOWER_THAN_MS = 2000;
export const CONCURRENCY = 50;
/** The one request that carries a debug token. */
export const TOKENED_ORDER = 7;

/** What each service logs for one request before its closing record. The first and the last are info, the rest debug. */
export const STORY = ["order received", "cache checked", "price worked out", "answer chosen", "order handled"];

/** Of each hundred orders one fails and one is slow, in turn at the last service and at the one before it. */
export function troubleOf(order: number): { kind: "fails" | "slow"; at: string } | undefined {
  const at = order % 200 < 100 ? "payments" : "orders";
  if (order % 100 === 20) return { kind: "fails", at };
  return order % 100 === 70 ? { kind: "slow", at } : undefined;
}
