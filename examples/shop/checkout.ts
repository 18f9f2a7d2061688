// Takes orders, and has the payments service charge for them.
import { defineEvent, getLogger, withAttributes } from "spanlog";
import { start } from "spanlog/sdk";
import { post, type Reply, serve } from "./http.ts";

export interface Order {
  orderId: string;
  total: number;
  gift: boolean;
  customer: { tier: string; cardToken: string };
}

const [paymentsUrl] = process.argv.slice(2);
start({ serviceName: "checkout", tracing: true, spanEvents: { setStatus: true } });
const log = getLogger("checkout.orders");

const OrderPlaced = defineEvent("order.placed", {
  message: "order placed",
  fields: { total: "double", gift: "bool" },
});

async function placeOrder({ total, gift, customer }: Order): Promise<Reply> {
  // The card token is redacted by its name.
  log.info("order received", { customer });
  const charge = await post(`${paymentsUrl}/charges`, { amount: total });
  if (charge.status !== 201) {
    log.warn("order refused", { payment: { status: charge.status } });
    return { status: 502, body: {} };
  }
  log.emit(OrderPlaced, { total, gift });
  return { status: 201, body: charge.body };
}

await serve((order: Order) => withAttributes({ orderId: order.orderId }, () => placeOrder(order)));
