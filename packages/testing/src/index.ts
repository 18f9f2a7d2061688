export { type CaptureOptions, capturedLogs, captureLogs } from "./capture.ts";
export type { ExpectedRecord } from "./compare.ts";
export { type LogAssertions, logMatchers } from "./matchers.ts";
