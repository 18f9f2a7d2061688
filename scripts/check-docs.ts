// Type-checks every `ts` sample in the manual against the built package, and follows every relative link.
import { spawnSync } from "node:child_process";
import { existsSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import manifest from "../package.json" with { type: "json" };

// Inside the package, where `spanlog` resolves to the build.
const SAMPLES = ".doc-samples";
const pages = globSync(["*.md", "docs/*.md"]);
const read = (page: string): string => readFileSync(page, "utf8");
const prose = (page: string): string => read(page).replace(/^```[\s\S]*?^```/gm, "");

const anchorsOf = (page: string): string[] =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title = ""]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

/** The manual is installed with the package, and its links must work there too. */
const isPacked = (path: string): boolean =>
  [...manifest.files, "README.md", "LICENSE", "package.json"].some((file) => `${path}/`.startsWith(`${file}/`));

function brokenLinks(page: string): string[] {
  return [...prose(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)]
    .filter(([, path = "", anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || !isPacked(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    })
    .map(([link]) => `${page}: ${link.slice(1)} leads nowhere, or to what is not in the "files" of package.json`);
}

/** Each sample is a module of its own, padded so that the compiler's line numbers are the page's. */
function writeSamples(page: string): void {
  const text = read(page);
  for (const { 1: code, index } of text.matchAll(/^```ts\n([\s\S]*?)^```/gm)) {
    const line = text.slice(0, index).split("\n").length;
    writeFileSync(join(SAMPLES, `${page.replace("/", "-")}.${line}.ts`), `${"\n".repeat(line)}${code}export {};\n`);
  }
}

rmSync(SAMPLES, { recursive: true, force: true });
mkdirSync(SAMPLES);
pages.forEach(writeSamples);
const compilerOptions = {
  noUnusedLocals: false,
  noUnusedParameters: false,
  erasableSyntaxOnly: false,
  allowUnusedLabels: true,
  noUncheckedSideEffectImports: false,
};
writeFileSync(
  join(SAMPLES, "tsconfig.json"),
  JSON.stringify({ extends: "../tsconfig.json", compilerOptions, include: ["."] }),
);
const { status } = spawnSync("tsc", ["--project", SAMPLES], { stdio: "inherit" });
rmSync(SAMPLES, { recursive: true });
const broken = pages.flatMap(brokenLinks);
for (const line of broken) console.error(line);
process.exitCode = status === 0 && broken.length === 0 ? 0 : 1;
