// What runtimes, process managers, platforms and task runners put before a line.
import { type StatedTime, timeOf } from "../records/time.ts";

const TIME = String.raw`(?<time>\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,:]\d{1,9})?)?(?: ?(?:Z|[+-]\d\d:?\d\d))?)`;
const SYSLOG_TIME = String.raw`(?:${TIME}|[A-Z][a-z]{2} \d{4}-\d\d-\d\d [\d:]{8} [\w+-]{1,6}|[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d(?:\.\d+)?|\[ *\d+\.\d+\]|\d{10}\.\d+)`;
const NAME = String.raw`[\w@][\w@./:#-]{0,199}`;
const SOURCE = `(?<source>${NAME})`;
/** A name that a person chose freely, or a command. */
const FREE_SOURCE = String.raw`(?<source>[\w@][\w@./:#*() -]{0,99}?)`;

/** Tried in this order, and again on what remains, since one tool may run inside another. */
const PREFIXES = Object.values({
  "a container runtime": `${TIME} std(?:out|err) F`,
  "journalctl, rsyslog": String.raw`${SYSLOG_TIME} ${NAME} (?<source>[\w@./-]{1,200})(?:\[\d+\])?:`,
  "syslog, RFC 5424": String.raw`(?:\d+ )?<\d+>1 ${TIME} \S+ (?<source>\S+) \S+ \S+ -`,
  "a priority for systemd": String.raw`<\d>(?=\{)`,
  "Fly.io": String.raw`${TIME} app\[${SOURCE}\] \w+ \[\w+\]`,
  Heroku: String.raw`${TIME} \w+\[${SOURCE}\]:`,
  "Cloud Foundry": String.raw`${TIME} \[${SOURCE}\] (?:OUT|ERR)`,
  "AWS Lambda": String.raw`${TIME}\t[\w-]+\t[A-Z]+\t`,
  "aws logs tail": String.raw`${TIME} (?<source>[\w./$[\]-]{1,512})(?= +(?:\{|\d{4}-))`,
  "--timestamps of docker and kubectl, pm2 --time, Azure, CI": `${TIME}:?(?= |$)`,
  "concurrently --prefix time, ts": String.raw`\[${TIME}\](?= |$)`,
  pm2: String.raw`(?:\d\d:\d\d:\d\d )?\d+\|${FREE_SOURCE} *\|`,
  "docker compose, Swarm, foreman, overmind": String.raw`(?:\d\d:\d\d:\d\d(?: [AP]M)? )?${SOURCE} +\|`,
  "kubectl --prefix, concurrently, npm-run-all, yarn": String.raw`(?:➤ YN0000: )?\[(?:pod/)?${SOURCE} *\]:?(?= |$)`,
  "concurrently --prefix command": String.raw`\[${FREE_SOURCE} *\](?= \{)`,
  "gh run view --log": String.raw`(?<source>[^\t]{1,200})\t[^\t]{1,200}\t\ufeff?${TIME}(?= |$)`,
  "turbo, lerna, nx": `${SOURCE}:(?= |$)`,
  pnpm: String.raw`(?<source>[\w@./-]{1,200}) [\w:-]{1,100}:(?= +\{)`,
  stern: String.raw`(?:[\w-]{1,63} )?(?<source>[a-z\d]{1,63}-[a-z\d-]{1,200}) [a-z\d-]{1,63}(?= +(?:\{|\d{4}-))`,
  "runit, s6": String.raw`@4[\da-f]{23}`,
}).map((pattern) => new RegExp(String.raw`^${pattern}\s*`));

const MAX_LAYERS = 4;

export interface Unwrapped {
  readonly rest: string;
  readonly source: string | undefined;
  readonly time: StatedTime | undefined;
}

function prefixOf(text: string): RegExpExecArray | undefined {
  for (const pattern of PREFIXES) {
    const match = pattern.exec(text);
    if (match) return match;
  }
  return undefined;
}

/** A line without its prefixes, and the first writer's name and time that they give. */
export function withoutPrefixes(line: string): Unwrapped {
  let rest = line;
  let source: string | undefined;
  let time: StatedTime | undefined;
  for (let layer = 0; layer < MAX_LAYERS && !rest.startsWith("{"); layer++) {
    const match = prefixOf(rest);
    if (!match) break;
    rest = rest.slice(match[0].length);
    source ??= match.groups?.source;
    time ??= timeOf(match.groups?.time);
  }
  return { rest, source, time };
}
