import { after, type Cancel, readEnv } from "@spanlog/core/internal";

export interface MemoryUse {
  readonly kind: "heap" | "rss";
  readonly used: number;
  readonly limit: number;
}

const INTERVAL_MS = 5000;
/** Pressure ends well below where it began, so that use near the threshold does not log at every look. */
const RELIEF = 0.9;

/** V8's own figure includes the young generation, which a process that runs out of memory never gets to fill. */
function oldSpaceLimit(): number {
  const flags = `${readEnv("NODE_OPTIONS")} ${process.execArgv.join(" ")}`;
  const megabytes = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Number(megabytes) * 2 ** 20 || Infinity;
}

function measure(): MemoryUse[] {
  const v8 = process.getBuiltinModule("node:v8");
  // The young generation is mostly garbage.
  const spaces = v8.getHeapSpaceStatistics().filter((space) => !space.space_name.startsWith("new_"));
  const used = spaces.reduce((sum, space) => sum + space.space_used_size, 0);
  const available = Math.min(process.constrainedMemory?.() || Infinity, process.getBuiltinModule("node:os").totalmem());
  const uses: MemoryUse[] = [
    { kind: "heap", used, limit: Math.min(v8.getHeapStatistics().heap_size_limit, oldSpaceLimit()) },
  ];
  try {
    uses.push({ kind: "rss", used: process.memoryUsage.rss(), limit: available });
  } catch {
    // Reading it takes a file descriptor, and a process under pressure may have none left.
  }
  return uses;
}

/** Calls `onChange` when the heap or the resident set passes `threshold` of its limit, and when it has fallen back. */
export function watchMemory(threshold: number, onChange: (use: MemoryUse, isHigh: boolean) => void): Cancel {
  const high = new Set<string>();
  let cancel: Cancel;
  const look = (): void => {
    cancel = after(INTERVAL_MS, look);
    for (const use of measure()) {
      const isHigh = use.used / use.limit >= threshold * (high.has(use.kind) ? RELIEF : 1);
      if (isHigh === high.has(use.kind)) continue;
      if (isHigh) high.add(use.kind);
      else high.delete(use.kind);
      onChange(use, isHigh);
    }
  };
  look();
  return () => cancel();
}
