import { type Command, Option } from "commander";
import type { DoctorFlags } from "../doctor/examine.ts";

const HELP = `
Run it in the project's folder, with the service's environment. It does not run the service, so give it
an address or protocol that only the code sets. It prints no credentials.

Exit code: 0 if it found no problem, 1 if it did, 2 if it could not run.

Examples:
  spanlog doctor
  spanlog doctor --endpoint http://collector:4317 --protocol grpc
  kubectl exec deploy/checkout -- npx --no -- spanlog doctor`;

/** Adds `spanlog doctor` to the program. */
export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .summary("find out why nothing arrives at the collector")
    .description(
      "Show where the OTEL_* variables send telemetry, look for clashing OpenTelemetry packages, " +
        "and send one record, span and metric.",
    )
    .option("--endpoint <url>", "in place of the OTEL_EXPORTER_OTLP_*ENDPOINT variables")
    .addOption(
      new Option("--protocol <name>", "in place of the variables").choices(["http/protobuf", "http/json", "grpc"]),
    )
    .option("--no-send", "only examine the settings and packages")
    .addHelpText("after", HELP)
    .action(async (flags: DoctorFlags) => {
      const { examine } = await import("../doctor/examine.ts");
      process.exitCode = (await examine(flags)) > 0 ? 1 : 0;
    });
}
