/** Source for a child: after `failFs(code)`, opening, reading and writing files fails with that code, until `failFs()`. */
export const FAILING_FS = `
  const failFs = await (async () => {
    const [{ default: fs }, { syncBuiltinESMExports }] = [await import("node:fs"), await import("node:module")];
    let code;
    for (const name of ["openSync", "readFileSync", "readdirSync", "writeSync", "writeFileSync"]) {
      const real = fs[name];
      fs[name] = (target, ...rest) => {
        const isStream = typeof target === "number" && !fs.fstatSync(target).isFile();
        if (code && !isStream) throw Object.assign(new Error(code + ": injected"), { code });
        return real(target, ...rest);
      };
    }
    syncBuiltinESMExports();
    return (next) => { code = next; };
  })();`;
