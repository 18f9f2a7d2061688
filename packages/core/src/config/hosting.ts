import { activeContext, ambientOf } from "../record/context.ts";
import { OFF } from "../record/levels.ts";
import { entryOf } from "../record/revise.ts";
import { toPlain } from "../values/value.ts";
import { type Host, meetCopies, offer } from "./meeting.ts";
import { Route } from "./route.ts";
import { flushConfigured, reroute } from "./routing.ts";

const MAX_ROUTES = 1000;

const routes = /* @__PURE__ */ new Map<string, Route>();

function routeOf(name: string): Route {
  if (routes.size >= MAX_ROUTES) routes.clear();
  const route = routes.get(name) ?? new Route(name);
  routes.set(name, route);
  route.mayLog(OFF);
  return route;
}

const host: Host = {
  floor: (logger) => routeOf(logger).floor,
  wants: (logger, severity, context) =>
    severity >= routeOf(logger).threshold || routeOf(logger).isWanted(severity, context),
  log(record, context) {
    const route = routeOf(record.logger);
    const ambient = ambientOf(context) ?? ambientOf(activeContext());
    // As a new record, it is redacted and bounded by this copy's rules too.
    const entry = entryOf({ ...record, attributes: { ...(ambient && toPlain(ambient.fields)), ...record.attributes } });
    route.send({ ...entry, context, status: record.severity >= route.threshold ? "normal" : "below-level" });
  },
  flush: flushConfigured,
};

/** Takes the records of the other copies of spanlog in the process that nobody has configured. */
export function becomeHost(): void {
  meetCopies(reroute);
  offer(host);
}
