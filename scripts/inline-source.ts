import { build, type Rolldown } from "tsdown";
import { buildConstants } from "./build-constants.ts";

const SUFFIX = "?source";

/**
 * Turns `import text from "./file.ts?source"` into that module, bundled, as a string of CommonJS.
 * Code that has to run on another thread travels this way, so users' bundles need no file beside them.
 */
export function inlineSource(): Rolldown.Plugin {
  return {
    name: "inline-source",
    async load(id) {
      if (!id.endsWith(SUFFIX)) return null;
      const { bundles } = await build({
        config: false,
        entry: id.slice(0, -SUFFIX.length),
        format: "cjs",
        target: "node20",
        define: buildConstants,
        minify: true,
        write: false,
        clean: false,
        dts: false,
        logLevel: "silent",
      });
      const chunk = bundles[0]?.chunks[0];
      if (chunk?.type !== "chunk") throw new Error(`${id} did not bundle`);
      return `export default ${JSON.stringify(chunk.code)};`;
    },
  };
}
