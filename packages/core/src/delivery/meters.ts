import { slot } from "../base/registry.ts";

/** Receives the measurements that are not records. */
export interface Meter {
  timerEnded(name: string, logger: string, seconds: number): void;
  exportEnded(sink: string, seconds: number, succeeded: boolean): void;
}

export const meters = /* @__PURE__ */ slot("meters", () => new Set<Meter>());

/** Starts or stops telling `meter` of timers and exports. */
export function setMeter(meter: Meter, isOn: boolean): void {
  if (isOn) meters.add(meter);
  else meters.delete(meter);
}
