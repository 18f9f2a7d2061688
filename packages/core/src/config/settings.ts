import { lineage } from "../base/glob.ts";
import { checkKeys, checkList, checkObject, checkType } from "../base/options.ts";
import { RoutedSink } from "../delivery/routed-sink.ts";
import type { Sink } from "../delivery/sink.ts";
import { checkFilters, stageOf } from "../filters/stage.ts";
import { ALL, OFF, requireThreshold } from "../record/levels.ts";
import { stderrSink } from "../sinks/stderr.ts";
import { connectExit } from "./before-exit.ts";
import type { Configuration, LoggerOptions } from "./options.ts";
import type { Settings } from "./routing.ts";
import { routing } from "./routing.ts";

export const isSink = (sink: Sink): boolean => typeof sink?.write === "function";
export const A_SINK = "a sink: an object with a write function";

/** A sink as the configuration holds it, which keeps its account for as long as the sink stays configured. */
export function routedSinkFor(sinks: Map<Sink, RoutedSink>, sink: Sink): RoutedSink {
  const known = sinks.get(sink) ?? routing.settings?.sinks.get(sink);
  const routed = known ?? new RoutedSink(sink);
  if (!known) {
    const names = [...sinks.values()].map((other) => other.managed.counters.name);
    const { counters } = routed.managed;
    const name = sink.name ?? counters.name;
    counters.name = name;
    for (let number = 2; names.includes(counters.name); number++) counters.name = `${name}#${number}`;
  }
  sinks.set(sink, routed);
  return routed;
}

export function compile(given: Configuration): Settings {
  const { source = false, levels: levelsByName = {}, loggers = {} } = given;
  const sourceFloor = typeof source === "boolean" ? (source ? ALL : OFF) : requireThreshold("source", source);
  const settings: Settings = { given, levels: new Map(), nodes: new Map(), sinks: new Map(), source: sourceFloor };
  const addNode = (name: string, prefix: string, options: LoggerOptions): void => {
    const parent = settings.nodes.get(name);
    const added = checkList(`${prefix}sinks`, options.sinks, isSink, A_SINK);
    const filters = checkFilters(`${prefix}filters`, options.filters).map((filter) => ({ stage: stageOf(filter) }));
    if (options.level !== undefined) settings.levels.set(name, requireThreshold(`${prefix}level`, options.level));
    settings.nodes.set(name, {
      sinks: [...(parent?.sinks ?? []), ...added.map((sink) => routedSinkFor(settings.sinks, sink))],
      filters: [...(parent?.filters ?? []), ...filters],
      inheritSinks: checkType(`${prefix}inheritSinks`, options.inheritSinks, "boolean") ?? true,
      inheritFilters: checkType(`${prefix}inheritFilters`, options.inheritFilters, "boolean") ?? true,
    });
  };
  addNode("", "", given);
  checkObject("loggers", loggers);
  for (const [name, options] of Object.entries(loggers)) {
    checkKeys(`loggers["${name}"]`, options, ["level", "sinks", "filters", "inheritSinks", "inheritFilters"]);
    addNode(name, `loggers["${name}"].`, options);
  }
  checkObject("levels", levelsByName);
  for (const [name, level] of Object.entries(levelsByName)) {
    settings.levels.set(name, requireThreshold(`levels["${name}"]`, level));
  }
  return settings;
}

export function currentSettings(): Settings {
  if (routing.settings) return routing.settings;
  routing.settings = compile({ sinks: [stderrSink()] });
  connectExit();
  return routing.settings;
}

/**
 * The same levels and filters, with standard error in place of the sinks. It takes the level and filters of the sink
 * that it is most like, so that it shows nothing which that one hid.
 */
export function withoutSinks(settings: Settings): Settings {
  const result: Settings = { ...settings, nodes: new Map(), sinks: new Map() };
  const inheritsOne = (name: string): boolean => {
    const nodes = lineage(name).flatMap((ancestor) => settings.nodes.get(ancestor) ?? []);
    const first = Math.max(
      0,
      nodes.findLastIndex((node) => !node.inheritSinks),
    );
    return nodes.slice(first, -1).some((node) => node.sinks.length > 0);
  };
  for (const [name, node] of settings.nodes) {
    const writing = node.sinks.filter(({ mask, managed }) => mask !== 0 && !managed.writer.countsVolume);
    const { level, filters } = (writing.find(({ managed }) => managed.writer.isConsole) ?? writing[0])?.sink ?? {};
    const sinks = node.sinks.length === 0 || inheritsOne(name) ? [] : [stderrSink({ level, filters })];
    result.nodes.set(name, { ...node, sinks: sinks.map((sink) => routedSinkFor(result.sinks, sink)) });
  }
  return result;
}
