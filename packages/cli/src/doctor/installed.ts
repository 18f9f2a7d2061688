import { readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { orNothing } from "@spanlog/core/internal";

type Ranges = Readonly<Record<string, string>>;

interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly engines?: Ranges;
  readonly dependencies?: Ranges;
  readonly devDependencies?: Ranges;
  readonly optionalDependencies?: Ranges;
  readonly peerDependencies?: Ranges;
}

/** One copy of a package. */
export interface Installed {
  readonly name: string;
  readonly version: string;
  readonly folder: string;
  readonly nodeRange: string | undefined;
  /** The packages that load this copy, each with the versions that it asks for. */
  readonly users: { readonly user: Installed; readonly range: string }[];
}

const manifestIn = (folder: string): Manifest | undefined =>
  orNothing(() => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"))) ?? undefined;

/** The first package at `path` under this folder or one above it. */
function findUp(folder: string, path: string): { folder: string; manifest: Manifest } | undefined {
  const manifest = manifestIn(join(folder, path));
  if (manifest) return { folder: realpathSync(join(folder, path)), manifest };
  return dirname(folder) === folder ? undefined : findUp(dirname(folder), path);
}

/**
 * The project around a folder, and then every package that it loads. They are looked up as Node does it, which finds
 * the copies of npm, pnpm and workspaces alike, and none that is merely left over.
 */
export function installedAround(start: string): Installed[] {
  const copies = new Map<string, { copy: Installed; manifest: Manifest }>();
  const add = ({ folder, manifest }: { folder: string; manifest: Manifest }): Installed => {
    const { name = "the project", version = "", engines } = manifest;
    const copy = { name: String(name), version: String(version), folder, nodeRange: engines?.node, users: [] };
    if (!copies.has(folder)) copies.set(folder, { copy, manifest });
    return copies.get(folder)?.copy as Installed;
  };
  const project = findUp(start, ".");
  if (project) add(project);
  // A map's iterator goes on to what is added meanwhile.
  for (const { copy: user, manifest } of copies.values()) {
    const { dependencies, optionalDependencies, peerDependencies, devDependencies } = manifest;
    const forProject = user.folder === project?.folder && devDependencies;
    const wanted = { ...forProject, ...dependencies, ...optionalDependencies, ...peerDependencies };
    for (const [name, range] of Object.entries(wanted)) {
      const found = findUp(user.folder, join("node_modules", name));
      if (found) add(found).users.push({ user, range: String(range) });
    }
  }
  return [...copies.values()].map(({ copy }) => copy);
}
