import { checkChoice } from "@spanlog/core/internal";

const FACILITIES = {
  user: 1,
  mail: 2,
  daemon: 3,
  auth: 4,
  cron: 9,
  authpriv: 10,
  local0: 16,
  local1: 17,
  local2: 18,
  local3: 19,
  local4: 20,
  local5: 21,
  local6: 22,
  local7: 23,
} as const;

/** The syslog facilities that an application may use. */
export type Facility = keyof typeof FACILITIES;

/** The number of the `facility` option, which is `user` by default. */
export function facilityCode(facility: Facility | undefined): number {
  return FACILITIES[checkChoice("facility", facility, Object.keys(FACILITIES) as Facility[]) ?? "user"];
}

/** The syslog severity for one of OpenTelemetry's. It stops at critical: many hosts broadcast emergencies. */
export function syslogSeverity(severity: number): number {
  if (severity >= 18) return 2;
  if (severity === 17) return 3;
  if (severity >= 13) return 4;
  if (severity >= 10) return 5;
  return severity === 9 ? 6 : 7;
}
