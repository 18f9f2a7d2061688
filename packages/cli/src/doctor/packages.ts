import { relative } from "node:path";
import { OLD_LINE } from "@spanlog/otlp/internal";
import type { Finding } from "./finding.ts";
import { type Installed, installedAround } from "./installed.ts";

const API = "@opentelemetry/api";
/** The packages that hand one another spans, records and resources, whose shapes differ between lines. */
const SDK = /^@opentelemetry\/(sdk-(trace.*|metrics|logs)|resources)$/;
const INSTALL_OLD_SDK = `npm install ${OLD_LINE.map((name) => `@opentelemetry/${name}`).join(" ")}`;
const MOST_NAMES = 4;

const compare = (left: string, right: string): number => left.localeCompare(right, "en", { numeric: true });
const labelOf = ({ name, version }: Installed): string => `${name} ${version}`.trim();
const isOfficial = ({ name }: Installed): boolean => name.startsWith("@opentelemetry/");

/** Judges by the oldest version that a range names, and by `<`. That is all there is to OpenTelemetry's ranges. */
function allows(range: string, version: string): boolean {
  return range.split("||").some((part) => {
    const [, oldest = "0"] = /(?:^|[\s^~]|>=)(\d[\d.]*)/.exec(part.replace(/<=?\s*\S+/, "")) ?? [];
    const [, tooNew] = /<\s*(\d[\d.]*)/.exec(part) ?? [];
    return compare(version, oldest) >= 0 && (!tooNew || compare(version, tooNew) < 0);
  });
}

/** Others first, since it is they that bring OpenTelemetry's packages in. */
function namesOf(copies: readonly Installed[]): string {
  const names = [...new Set(copies.toSorted((a, b) => Number(isOfficial(a)) - Number(isOfficial(b))).map(labelOf))];
  const rest = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

const usersOf = (copies: readonly Installed[]): Installed[] =>
  copies.flatMap(({ users }) => users.map(({ user }) => user));

function copiesOfApi(apis: readonly Installed[], root: string): Finding {
  const [oldest, ...newer] = [...new Set(apis.map(({ version }) => version))].sort(compare);
  if (oldest === undefined) {
    const advice = `Install the project's packages, with ${API} among them. Yarn's Plug'n'Play cannot be examined`;
    return { verdict: "note", text: `${API} is not among the project's installed packages`, advice };
  }
  if (newer.length === 0) return { verdict: "ok", text: `one version of ${API}, ${oldest}` };
  const andSdk = compare(oldest, "1.10") < 0 ? `, and the SDK that runs on it: ${INSTALL_OLD_SDK}` : "";
  return {
    verdict: "problem",
    text: `${newer.length + 1} versions of ${API}, of which one may not see the tracer that another registers`,
    details: apis.map((api) => `${api.version} in ${relative(root, api.folder)}, for ${namesOf(usersOf([api]))}`),
    advice: `Keep one: npm install --save-exact ${API}@${oldest} && npm dedupe${andSdk}`,
  };
}

function misfitsOf(api: Installed): Finding[] {
  const misfits = api.users.filter(({ user, range }) => isOfficial(user) && !allows(range, api.version));
  if (misfits.length === 0) return [];
  const ranges = [...new Set(misfits.map(({ range }) => range))];
  const usersAt = (wanted: string) => misfits.filter(({ range }) => range === wanted).map(({ user }) => user);
  const advice =
    compare(api.version, "1.10") < 0
      ? `Update ${API} or, if another tracer holds it back, run: ${INSTALL_OLD_SDK}`
      : `Update those packages, or install a version of ${API} that they accept`;
  const details = ranges.map((range) => `${range} is needed by ${namesOf(usersAt(range))}`);
  return [{ verdict: "problem", text: `${API} ${api.version} does not fit the SDK that loads it`, details, advice }];
}

function tooNewForNode(sdk: readonly Installed[]): Finding[] {
  const { node } = process.versions;
  const tooNew = sdk.filter(({ nodeRange }) => !allows(String(nodeRange ?? ""), node));
  if (tooNew.length === 0) return [];
  const text = `Node ${node} is too old for ${namesOf(tooNew)}`;
  return [{ verdict: "problem", text, advice: `Use Node ${tooNew[0]?.nodeRange}, or run: ${INSTALL_OLD_SDK}` }];
}

/** A package that is still at 0.x does not show its line, but the `resources` that it loads does. */
function linesOf(sdk: readonly Installed[]): Finding[] {
  const lineOf = ({ version }: Installed): number => Number.parseInt(version, 10);
  const lines = [...new Set(sdk.map(lineOf))].filter((line) => line > 0).sort();
  if (lines.length < 2) return lines.map((line) => ({ verdict: "ok", text: `one line of the SDK, ${line}` }));
  const usersAt = (line: number) => usersOf(sdk.filter((copy) => lineOf(copy) === line));
  return [
    {
      verdict: "note",
      text: `SDK lines ${lines.join(" and ")} are installed side by side`,
      details: lines.map((line) => `${line} for ${namesOf(usersAt(line))}`),
      advice:
        "An exporter or processor of one line may fail in a provider of another. If one does, align their versions",
    },
  ];
}

/** What clashes among the OpenTelemetry packages of the project around a folder. It runs none of their code. */
export function examinePackages(folder: string): Finding[] {
  const installed = installedAround(folder);
  const [project] = installed;
  if (!project) return [{ verdict: "note", text: "no package.json here or above, so no packages were examined" }];
  const apis = installed.filter(({ name }) => name === API);
  const sdk = installed.filter(({ name }) => SDK.test(name));
  return [copiesOfApi(apis, project.folder), ...apis.flatMap(misfitsOf), ...linesOf(sdk), ...tooNewForNode(sdk)];
}
