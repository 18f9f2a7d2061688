import { resolve } from "node:path";
import { defineConfig, type UserConfig } from "tsdown";
import { buildConstants } from "./scripts/build-constants.ts";
import { inlineSource } from "./scripts/inline-source.ts";
import { llmsText } from "./scripts/llms-index.ts";
import { stylesheet } from "./scripts/stylesheet.ts";
import { thirdPartyLicenses } from "./scripts/third-party-licenses.ts";
import { unusedTypeImports } from "./scripts/unused-type-imports.ts";

const WEB_GLOBALS = resolve("packages/core/src/base/web-globals.ts");

const library: UserConfig = {
  entry: {
    index: "packages/core/src/index.ts",
    otel: "packages/otel/src/index.ts",
    otlp: "packages/otlp/src/index.ts",
    "otlp-fetch": "packages/otlp/src/index.fetch.ts",
    node: "entries/node.ts",
    sdk: "packages/sdk/src/index.ts",
    register: "packages/sdk/src/register.ts",
    http: "packages/bridges/src/http/index.ts",
    bridges: "packages/bridges/src/index.ts",
    testing: "packages/testing/src/index.ts",
  },
  format: ["esm", "cjs"],
  platform: "neutral",
  target: "es2022",
  fixedExtension: true,
  dts: true,
  define: buildConstants,
  deps: { neverBundle: [/^node:/, /^@opentelemetry\//] },
  // The core as one file loads in half the time that it takes as a dozen.
  outputOptions: {
    codeSplitting: { groups: [{ name: "core", test: /packages[\\/]core[\\/]src[\\/].*(?<!\.d)\.ts$/ }] },
  },
  // Folds constants, which a user's bundler does less well. Names, lines and doc comments stay.
  minify: {
    compress: { sequences: false, joinVars: false, keepNames: { function: true, class: true } },
    mangle: false,
    codegen: { removeWhitespace: false },
  },
  inputOptions: {
    transform: { inject: { TextDecoder: [WEB_GLOBALS, "Decoder"], TextEncoder: [WEB_GLOBALS, "Encoder"] } },
  },
  plugins: [inlineSource(), unusedTypeImports()],
  logLevel: "warn",
};

const licenses = thirdPartyLicenses("dist/THIRD-PARTY-LICENSES.txt");

// The command carries its libraries inside it, so that none of them becomes a dependency of a service.
const command: UserConfig = {
  entry: { cli: "packages/cli/src/main.ts" },
  format: "esm",
  platform: "node",
  target: "node20.16",
  fixedExtension: true,
  dts: false,
  define: buildConstants,
  deps: { neverBundle: [/^@opentelemetry\//], onlyBundle: false },
  outputOptions: { chunkFileNames: "cli-[name]-[hash].mjs" },
  plugins: [inlineSource(), licenses, llmsText("llms.txt")],
  logLevel: "warn",
};

// The page of `spanlog view`, as the four files that its server knows by name.
const page: UserConfig = {
  entry: { page: "packages/viewer/src/page/main.tsx" },
  outDir: "dist/viewer",
  tsconfig: "packages/viewer/src/page/tsconfig.json",
  format: "esm",
  platform: "browser",
  target: ["chrome123", "firefox128", "safari17.5"],
  minify: true,
  dts: false,
  copy: "packages/viewer/src/page/static/*",
  deps: { alwaysBundle: [/./], onlyBundle: false },
  plugins: [stylesheet("packages/viewer/src/page/styles/page.css", "page.css"), licenses],
  logLevel: "warn",
};

export default defineConfig([library, command, page]);
