type Bundle = Record<string, { type: string; code?: string }>;

/**
 * A build plugin. Where only an internal type used a package, the declarations are left with a bare import of it,
 * and `import "node:fs"` fails to compile for a user who has no `@types/node`.
 */
export const unusedTypeImports = () => ({
  name: "unused-type-imports",
  generateBundle(_options: unknown, bundle: Bundle): void {
    for (const [name, file] of Object.entries(bundle)) {
      if (/\.d\.[cm]ts$/.test(name) && file.code) file.code = file.code.replace(/^import "[^.].*";\n/gm, "");
    }
  },
});
