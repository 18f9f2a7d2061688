// Fails when a workspace imports something that the table in docs/architecture.md does not allow it.
import { globSync, readFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";

const API = /^@opentelemetry\/api$/;
const NODE = /^node:/;
const LIBRARIES = /^(?!@spanlog\/|spanlog(\/|$))/;
const workspaces = (...names: string[]): RegExp => new RegExp(`^@spanlog/(${names.join("|")})(/|$)`);

const ALLOWED: Record<string, RegExp[]> = {
  core: [API],
  otel: [workspaces("core"), API],
  otlp: [workspaces("core"), API],
  "otlp/src/node": [workspaces("core"), API, NODE],
  node: [workspaces("core"), NODE],
  search: [workspaces("core", "node"), NODE],
  sdk: [workspaces("core", "otel", "otlp", "node"), /^@opentelemetry\//, NODE],
  bridges: [workspaces("core"), API],
  testing: [workspaces("core")],
  viewer: [workspaces("core"), LIBRARIES],
  cli: [workspaces("core", "search", "otlp", "viewer"), LIBRARIES],
};

/** Names that @opentelemetry/api 1.9 lacks: importing one fails at load in an application that is still on it. */
const NEWER_API_NAME = /import\s*\{[^}]*(?<!type\s)\b(logs|SeverityNumber)\b[^}]*\}\s*from\s*"@opentelemetry\/api"/;
const SPECIFIER = /(?:^(?:import|export)\s[^;"]*?from\s*|^import\s*|\b(?:import|require)\()"([^"]+)"/gm;

function violations(root: string, file: string): string[] {
  const path = file.split(sep).join("/");
  const workspace = path.split("/")[0] ?? "";
  const folder = Object.keys(ALLOWED).findLast((prefix) => path.startsWith(`${prefix}/`)) ?? "";
  const source = readFileSync(join(root, file), "utf8");
  const isAllowed = (specifier: string): boolean =>
    specifier.startsWith(".")
      ? resolve(root, dirname(file), specifier).startsWith(resolve(root, workspace) + sep)
      : (ALLOWED[folder] ?? []).some((pattern) => pattern.test(specifier));
  const found = [...source.matchAll(SPECIFIER)].map((match) => match[1] ?? "").filter((name) => !isAllowed(name));
  const newerName = NEWER_API_NAME.exec(source)?.[1];
  if (newerName) found.push(`${newerName}, which @opentelemetry/api 1.9 lacks`);
  return found.map((name) => `${path} may not import ${name}`);
}

const root = process.argv[2] ?? "packages";
const found = globSync("*/src/**/*.{ts,tsx}", { cwd: root }).flatMap((file) => violations(root, file));
for (const line of found) console.error(line);
process.exitCode = found.length > 0 ? 1 : 0;
