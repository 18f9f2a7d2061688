import { RoutedSink } from "../delivery/routed-sink.ts";
import type { FlushOptions, Sink } from "../delivery/sink.ts";
import { reroute, routing } from "./routing.ts";

/**
 * Has a sink that no logger feeds flushed and counted with the configured ones, whatever `configure` does. A sink that
 * is closed keeps its final account in `stats()` until another is attached.
 */
export function attachSink(sink: Sink): { readonly routed: RoutedSink; close(options: FlushOptions): Promise<void> } {
  const { attached, closing } = routing;
  const routed = new RoutedSink(sink);
  for (const earlier of attached) if (earlier.managed.isClosed) attached.delete(earlier);
  attached.add(routed);
  reroute();
  return {
    routed,
    close(options) {
      const closed: Promise<void> = routed.close(options, () => false).then(() => void closing.delete(closed));
      closing.add(closed);
      return closed;
    },
  };
}
