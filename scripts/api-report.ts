// Compares the built public API with api-report.txt and docs/api.md, or with --write brings both up to date.
import { readFileSync, writeFileSync } from "node:fs";
import manifest from "../package.json" with { type: "json" };
import { type Declaration, surfaceOf, withoutComments } from "./declarations.ts";

const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json") && path !== "./register")
  .map((path) => ({ name: `spanlog${path.slice(1)}`, ...surfaceOf(path.slice(2) || "index") }));
const fetchEntry = { name: "spanlog/otlp, on runtimes that send with fetch", ...surfaceOf("otlp-fetch") };

function report(): string {
  const all = [...entries, fetchEntry];
  const lists = all.map(({ name, exported }) =>
    [`# ${name}`, ...new Set(exported.map((item) => item.name))].join("\n"),
  );
  const texts = new Set(all.flatMap(({ reachable }) => reachable.map(({ text }) => withoutComments(text))));
  const head = "The public API, as `npm run api` writes it. Whatever is here must keep working.";
  return `${[head, ...lists, "# Declarations", ...[...texts].sort()].join("\n\n")}\n`;
}

function describe({ name, doc, text }: Declaration): string {
  return [`### ${name}`, doc, `\`\`\`typescript\n${text}\n\`\`\``].filter(Boolean).join("\n\n");
}

function reference(): string {
  const logger = entries[0]?.exported.filter(({ name }) => name === "Logger" || name === "LogRecord") ?? [];
  const sections = entries.map(({ name, exported }) => {
    const rows = exported
      .filter((item) => !item.isType)
      .map(({ text, doc }) =>
        `- \`${withoutComments(text)
          .replace(/^function |;$/g, "")
          .replace(/\s+/g, " ")}\`  \n  ${doc.replace(/\s+/g, " ")}`.trimEnd(),
      );
    const types = exported.filter((item) => item.isType).map((item) => `\`${item.name}\``);
    return [
      `## ${name}`,
      rows.join("\n"),
      `Types: ${types.join(", ")}.`,
      ...(name === "spanlog" ? logger.map(describe) : []),
    ].join("\n\n");
  });
  const head = `# API reference

Every export, from its doc comment. The options are on each topic's page, and [api-report.txt](../api-report.txt) has
their exact types. \`npm run api\` writes both files.`;
  return `${[head, ...sections].join("\n\n")}\n`;
}

for (const [path, text] of [
  ["api-report.txt", report()],
  ["docs/api.md", reference()],
] as const) {
  if (process.argv.includes("--write")) writeFileSync(path, text);
  else if (readFileSync(path, "utf8") !== text) {
    console.error(`${path} no longer matches the build. Run "npm run api", and check in its diff that nothing breaks.`);
    process.exitCode = 1;
  }
}
