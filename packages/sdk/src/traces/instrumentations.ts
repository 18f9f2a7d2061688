import { syncBuiltinESMExports } from "node:module";
import type { TracerProvider } from "@opentelemetry/api";
import { orNothing, reportOnce } from "@spanlog/core/internal";
import { INSTALL_ADVICE, requireInstalled } from "../load.ts";
import { disabledInstrumentations } from "./env.ts";
import type { InstrumentationLike } from "./options.ts";

const HTTP = "@opentelemetry/instrumentation-http";
/** By package, the class that it exports. They hook `require`, which a bundle does not have, so none is bundled. */
const DEFAULTS = { [HTTP]: "HttpInstrumentation", "@opentelemetry/instrumentation-undici": "UndiciInstrumentation" };

const BUNDLE_ADVICE =
  "In a bundle, keep spanlog external, or pass HttpInstrumentation and UndiciInstrumentation in tracing.instrumentations";

function create(name: string, className: string): InstrumentationLike | undefined {
  const made = orNothing(
    (): InstrumentationLike => Reflect.construct(Reflect.get(requireInstalled(name) ?? {}, className), []),
  );
  if (!made) {
    const advice = requireInstalled("@opentelemetry/core") ? INSTALL_ADVICE : BUNDLE_ADVICE;
    reportOnce(`requests are not traced, because OpenTelemetry's instrumentations did not load. ${advice}`);
  }
  return made;
}

/** The instrumentations of the tracer that `start` makes. */
export class Instrumentations {
  /** A module is hooked only once, so each of these is made once and then switched on and off. */
  private readonly defaults = new Map<string, InstrumentationLike | undefined>();
  private enabled: InstrumentationLike[] = [];

  enable(given: readonly InstrumentationLike[], provider: TracerProvider): void {
    const unwanted = [...disabledInstrumentations(), ...given.map(({ instrumentationName }) => instrumentationName)];
    const wanted = [...given];
    for (const [name, className] of Object.entries(DEFAULTS)) {
      if (unwanted.includes(name)) continue;
      const made = this.defaults.get(name) ?? create(name, className);
      this.defaults.set(name, made);
      if (made) wanted.push(made);
    }
    this.keepOnly((instrumentation) => wanted.includes(instrumentation));
    this.enabled = wanted;
    for (const instrumentation of wanted) {
      instrumentation.setTracerProvider(provider);
      instrumentation.enable();
    }
    // The hook patches a module when it is required, and `import` then sees the patch without a loader.
    if (wanted.some(({ instrumentationName }) => instrumentationName === HTTP))
      for (const name of ["node:http", "node:https"]) requireInstalled(name);
    syncBuiltinESMExports();
  }

  /**
   * For an application's SDK that starts later. Its instrumentation of `node:http` may find that module hooked
   * already, so ours stays. Where it does patch the module, it takes our patch off first.
   */
  handOver(): void {
    this.keepOnly(({ instrumentationName }) => instrumentationName === HTTP);
    this.enabled = [];
  }

  disable(): void {
    this.keepOnly(() => false);
    syncBuiltinESMExports();
  }

  private keepOnly(isKept: (instrumentation: InstrumentationLike) => boolean): void {
    for (const instrumentation of this.enabled) if (!isKept(instrumentation)) instrumentation.disable();
    this.enabled = this.enabled.filter(isKept);
  }
}
