// Fails when an import breaks a rule of docs/architecture.md: a forbidden package, a way round a workspace's doors,
// a step back in the core, or a cycle. Imports of types count too.
import { globSync, readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";

const API = /^@opentelemetry\/api$/;
const NODE = /^node:/;
const LIBRARIES = /^(?!@spanlog\/|spanlog(\/|$))/;
const workspaces = (...names: string[]): RegExp => new RegExp(`^@spanlog/(${names.join("|")})(/internal)?$`);

const ALLOWED: Record<string, RegExp[]> = {
  core: [API],
  otel: [workspaces("core"), API],
  otlp: [workspaces("core"), API],
  "otlp/src/transport/node": [workspaces("core"), API, NODE],
  "otlp/src/spool": [workspaces("core"), NODE],
  node: [workspaces("core"), NODE],
  search: [workspaces("core", "node"), NODE],
  sdk: [workspaces("core", "otel", "otlp", "node"), /^@opentelemetry\//, NODE],
  bridges: [workspaces("core"), API],
  testing: [workspaces("core")],
  viewer: [workspaces("core", "search"), LIBRARIES],
  cli: [workspaces("core", "search", "otlp", "viewer"), LIBRARIES],
};

/** Names that @opentelemetry/api 1.9 lacks: importing one fails at load in an application that is still on it. */
const NEWER_API_NAME = /import\s*\{[^}]*(?<!type\s)\b(logs|SeverityNumber)\b[^}]*\}\s*from\s*"@opentelemetry\/api"/;
const SPECIFIER = /(?:^(?:import|export)\s[^;"]*?from\s*|^import\s*|\b(?:import|require)\()"([^"]+)"/gm;

/** The core's folders and loose files, from the bottom up. Each may import only from itself and those before it. */
const CORE_LAYERS = [
  ...["base", "values", "current-policy.ts", "report.ts", "record", "formats", "filters", "delivery", "sinks"],
  ...["config", "logger", "index.ts", "internal.ts"],
];

const layerOf = (path: string): number => CORE_LAYERS.indexOf(path.split("/")[2] ?? "");

/** The file that a specifier names, if it is one of ours. */
function targetOf(path: string, specifier: string): string | undefined {
  if (specifier.startsWith(".")) return posix.join(posix.dirname(path), specifier.replace("?source", ""));
  const [, workspace, door = "index"] = /^@spanlog\/([^/]+)(?:\/(.+))?$/.exec(specifier) ?? [];
  return workspace && `${workspace}/src/${door}.ts`;
}

function isAllowed(path: string, specifier: string): boolean {
  const workspace = path.split("/")[0] ?? "";
  if (specifier.startsWith(".")) {
    const target = targetOf(path, specifier) ?? "";
    const isBackward = workspace === "core" && (layerOf(target) < 0 || layerOf(target) > layerOf(path));
    return target.startsWith(`${workspace}/`) && !isBackward;
  }
  const folder = Object.keys(ALLOWED).findLast((prefix) => path.startsWith(`${prefix}/`)) ?? "";
  return (ALLOWED[folder] ?? []).some((pattern) => pattern.test(specifier));
}

const specifiersIn = (source: string): string[] => [...source.matchAll(SPECIFIER)].map((match) => match[1] ?? "");

function violations(path: string, source: string): string[] {
  const found = specifiersIn(source).filter((specifier) => !isAllowed(path, specifier));
  const newerName = NEWER_API_NAME.exec(source)?.[1];
  if (newerName) found.push(`${newerName}, which @opentelemetry/api 1.9 lacks`);
  return found.map((name) => `${path} may not import ${name}`);
}

function cycles(sources: Map<string, string>): string[] {
  const found: string[] = [];
  const finished = new Set<string>();
  const visit = (path: string, trail: string[]): void => {
    if (trail.includes(path)) found.push(`import cycle: ${[...trail.slice(trail.indexOf(path)), path].join(" → ")}`);
    if (trail.includes(path) || finished.has(path)) return;
    for (const specifier of specifiersIn(sources.get(path) ?? "")) {
      const target = targetOf(path, specifier);
      if (target) visit(target, [...trail, path]);
    }
    finished.add(path);
  };
  for (const path of sources.keys()) visit(path, []);
  return found;
}

const root = process.argv[2] ?? "packages";
const files = globSync("*/src/**/*.{ts,tsx}", { cwd: root });
const sources = new Map(files.map((file) => [file.split(sep).join("/"), readFileSync(join(root, file), "utf8")]));
const found = [...[...sources].flatMap(([path, source]) => violations(path, source)), ...cycles(sources)];
for (const line of found) console.error(line);
process.exitCode = found.length > 0 ? 1 : 0;
