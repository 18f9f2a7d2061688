import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import manifest from "../package.json" with { type: "json" };

const LINK = /\[[^\]]+\]\(([^)#]+\.md)\)/g;

/** A page as one line: its title, its first sentence if it opens with one, and its sections. */
function describe(path: string): string {
  const text = readFileSync(path, "utf8").replace(/^```[\s\S]*?^```/gm, "");
  const [, title = path, opening = ""] = /^# (.*)\n+((?:[^#|\n].*\n)*)/.exec(text) ?? [];
  const prose = opening.replace(/\[([^\]]+)\]\([^)]*\)/g, "$1").replace(/\s+/g, " ");
  const [sentence] = /^.*?\.(?= |$)/.exec(prose) ?? [];
  const sections = [...text.matchAll(/^## (.*)/gm)].map(([, heading]) => heading).join("; ");
  return `- [${title}](${path}): ${[sentence, sections && `Sections: ${sections}.`].filter(Boolean).join(" ")}`;
}

/** The manual's index in the form of llmstxt.org, by the topics of the README's table of pages. */
function llmsIndex(): string {
  const rows = [...readFileSync("README.md", "utf8").matchAll(/^\| (\w[\w ]*) \| (\[.*\.md\)) \|$/gm)];
  const listed = rows.map(([, topic, cell = ""]) => ({
    topic,
    pages: [...cell.matchAll(LINK)].map(([, path = ""]) => path),
  }));
  const others = readdirSync("docs")
    .map((name) => `docs/${name}`)
    .filter((path) => path.endsWith(".md") && !listed.some(({ pages }) => pages.includes(path)));
  const topics = [...listed, { topic: "More", pages: others }]
    .filter(({ pages }) => pages.length > 0)
    .map(({ topic, pages }) => `## ${topic}\n\n${pages.map(describe).join("\n")}`);
  const overview = "[README.md](README.md) is the overview. Every path is relative to this file.";
  return `${[`# ${manifest.name}`, `> ${manifest.description}`, overview, ...topics].join("\n\n")}\n`;
}

/** A build plugin that writes the index. */
export const llmsText = (path: string) => ({
  name: "llms-text",
  writeBundle: (): void => writeFileSync(path, llmsIndex()),
});
