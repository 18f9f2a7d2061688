// Finds a query's values in the text of a database's error. Each search takes linear time.
import { REDACTED } from "./value.ts";

/** Drizzle's list of parameters runs to the end of the message, whatever they hold. */
const PARAMETER_LIST = /(\nparams: )(?!\[redacted\](\n|$)).+/s;
/** How Postgres, MySQL, SQL Server and MongoDB quote the values that they refuse. */
const REFUSED_VALUE =
  /(Key \([^=]{1,200}=\(|Failing row contains \(|(?:invalid input|out of range|malformed)[\w ]{0,64}: "|Duplicate entry '|dup key: \{|key value is \(|JSON data, line \d+: |parameter \$\d+ = |(?:value|Token) "(?=[^"]{0,256}" is (?:out of|invalid\.))).*?(?=" is (?:out of|invalid\.)|\) already exists|\) is [a-z ]{1,24} table|' for key|(\)\.|"|\})?(\n +at |$))/gs;
/** From its first quote to its last: dialects disagree on where a string ends. */
const STATEMENT =
  /\b(insert into(?=[^']{1,200}?(\(|values|se(t|lect) ))|update \S{1,99} set|where \S{1,99} (=|in|i?like)) .*?(?=\n +at |$)/gis;

/** Masks Drizzle's parameters. In an error's text it also masks refused values, and the strings in SQL statements. */
export function maskQueryValues(input: string, isFromError: boolean): string {
  const text = input.includes("Failed query: ") ? input.replace(PARAMETER_LIST, `$1${REDACTED}`) : input;
  if (!isFromError) return text;
  return text
    .replace(REFUSED_VALUE, (_whole, start) => start + REDACTED)
    .replace(STATEMENT, (statement) => statement.replace(/'.*'/s, `'${REDACTED}'`));
}
