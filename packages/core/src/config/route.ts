import type { Context } from "@opentelemetry/api";
import { inSubtree, lineage, matchesGlob } from "../base/glob.ts";
import type { RoutedSink } from "../delivery/routed-sink.ts";
import { type Caller, chain, type Next, type Stage } from "../filters/stage.ts";
import { recordOf } from "../record/entry.ts";
import { INFO, OFF } from "../record/levels.ts";
import { redactAgain } from "../record/revise.ts";
import { findHost, type Host, meetCopies } from "./meeting.ts";
import { fileLevels, reroute, routing, type Settings } from "./routing.ts";
import { currentSettings } from "./settings.ts";

/** The threshold of a logger: that of the nearest of itself and its ancestors to have a rule. */
export function effectiveLevel(name: string): number {
  const layers = [routing.runtimeLevels, fileLevels(), currentSettings().levels];
  for (const ancestor of lineage(name).reverse()) {
    for (const rules of layers) {
      const severity = rules.get(ancestor) ?? [...rules].findLast(([glob]) => matchesGlob(glob, ancestor))?.[1];
      if (severity !== undefined) return severity;
    }
  }
  return INFO.severity;
}

/** Whether the last switch that covers this logger left it on. */
export function isSwitchedOn(name: string): boolean {
  return !routing.disabled && ([...routing.switches].findLast(([pattern]) => inSubtree(pattern, name))?.[1] ?? true);
}

function inherit(settings: Settings, name: string): { sinks: RoutedSink[]; stages: Stage[] } {
  let sinks: RoutedSink[] = [];
  let stages: Stage[] = [];
  for (const ancestor of lineage(name)) {
    const node = settings.nodes.get(ancestor);
    if (!node) continue;
    sinks = [...(node.inheritSinks ? sinks : []), ...node.sinks];
    stages = [...(node.inheritFilters ? stages : []), ...node.filters.map((filter) => filter.stage)];
  }
  return { sinks: [...new Set(sinks)], stages: [...new Set([...routing.taps, ...stages])] };
}

function fanOut(sinks: readonly RoutedSink[]): Next {
  return (entry) => {
    const bit = 1 << entry.level.severity;
    for (let index = 0; index < sinks.length; index++) {
      const routed = sinks[index] as RoutedSink;
      try {
        if (routed.mask & bit) routed.send(entry);
      } catch {
        if (entry.ids || !routed.managed.writer.needsSpan) routed.managed.counters.missed++;
      }
    }
  };
}

/** Everything the configuration means for one logger name, worked out again only after a change. */
export class Route {
  readonly name: string;
  /** From this severity up, a record is logged. */
  threshold = OFF;
  /** From this severity up, a call is worth a closer look: some stage may want what is below the threshold. */
  floor = OFF;
  /** From this severity up, the caller's place is looked up; and from this one, it goes into the attributes. */
  sourceFloor = OFF;
  sourceAttributesFloor = OFF;
  sinks: readonly RoutedSink[] = [];
  send: Next = () => {};
  private reaching: readonly Stage[] = [];
  private host: Host | undefined;
  /** The way on from each stage that can hold records back, and from the level check. */
  private onward = new Map<Stage | undefined, Next>();
  private generation = -1;

  constructor(name: string) {
    this.name = name;
  }

  /** The first check of every call. */
  mayLog(severity: number): boolean {
    if (this.generation !== routing.generation) this.refresh();
    return severity >= this.floor;
  }

  /** Whether a stage wants this record although it is below the threshold. */
  isWanted(severity: number, context: Context, caller?: Caller, attributes?: unknown): boolean {
    if (this.host) return this.host.wants(this.name, severity, context);
    return this.reaching.some(
      ({ reach }) => reach && severity >= reach.severity && reach.wants(context, caller, attributes),
    );
  }

  /** Like `chain`, except that what a stage passes on after a change of configuration goes by the new one. */
  private link(stages: readonly Stage[], last: Next): Next {
    const { generation } = routing;
    const { redact } = currentSettings().given;
    return stages.reduceRight<Next>((next, stage) => {
      if (!stage.reach && !stage.flush) return chain([stage], next);
      this.onward.set(stage, next);
      return chain([stage], (entry) => {
        if (generation === routing.generation) return next(entry);
        if (!this.mayLog(OFF - 1)) return;
        const onward = this.onward.get(stage) ?? this.onward.get(undefined);
        onward?.(redact === currentSettings().given.redact ? entry : redactAgain(entry));
      });
    }, last);
  }

  private follow(host: Host): void {
    // What this copy has been told to hide stays hidden.
    const own = inherit(currentSettings(), this.name).stages.filter((stage) => !stage.reach);
    this.floor = isSwitchedOn(this.name) ? host.floor(this.name) : OFF;
    this.sinks = [];
    this.threshold = this.sourceFloor = this.sourceAttributesFloor = OFF;
    this.send = chain(own, (entry) => entry.status === "sampled-out" || host.log(recordOf(entry), entry.context));
  }

  private refresh(): void {
    meetCopies(reroute);
    this.host = findHost();
    if (this.host) this.follow(this.host);
    else this.build();
    this.generation = routing.generation;
  }

  private build(): void {
    const settings = currentSettings();
    const { sinks, stages } = inherit(settings, this.name);
    const level = isSwitchedOn(this.name) ? effectiveLevel(this.name) : OFF;
    const taken = sinks.reduce((mask, routed) => mask | routed.mask, 1 << OFF);
    const ordinary = stages.filter((stage) => !stage.reach);
    this.onward = new Map();
    const rest = this.link(ordinary, fanOut(sinks));
    this.onward.set(undefined, rest);
    // Stages that reach below the level go first, so that what they release passes through all the others.
    this.reaching = stages.filter((stage) => stage.reach);
    this.send =
      this.reaching.length === 0
        ? rest
        : this.link(this.reaching, (entry) => entry.status === "below-level" || rest(entry));
    // A filter may raise a record's level, so the sinks' levels can spare the work only where there is none.
    this.threshold = ordinary.length > 0 ? level : Math.max(level, 31 - Math.clz32(taken & -taken));
    this.floor =
      level === OFF ? OFF : Math.min(this.threshold, ...this.reaching.map((stage) => stage.reach?.severity ?? OFF));
    const users = [...stages, ...sinks.flatMap((routed) => [routed.managed.writer, ...routed.stages])];
    this.sourceAttributesFloor = settings.source;
    this.sourceFloor = users.some((user) => user.needsSource) ? 0 : settings.source;
    this.sinks = sinks;
  }
}
