import type { Fields } from "./fields.ts";
import type { Scale } from "./levels.ts";

export type Keys = readonly string[];

/** One logger's field names. Of several names, the first that holds a fitting value is the record's own. */
export interface Dialect {
  /** Whether it wrote this line. The marks are ones that a user's attribute cannot imitate or displace. */
  readonly wrote: (line: Fields) => boolean;
  readonly time: Keys | ((line: Fields) => Keys);
  readonly level: Keys;
  readonly scale?: Scale;
  /** An OpenTelemetry severity, for a level that only its writer knows. */
  readonly severity?: Keys;
  readonly message: Keys;
  /** It writes the message after the attributes, so that of a repeated key the last is its own. */
  readonly endsWithMessage?: boolean;
  readonly logger: Keys | ((line: Fields) => Keys);
  readonly event?: Keys;
  readonly tags?: Keys;
  readonly dropped?: Keys;
  /** The schema's version, which says nothing of the record. */
  readonly version?: string;
  /** Maps whose members are fields of the line. */
  readonly nested?: Keys;
  /** Maps whose members are fields too, under the map's name and a dot. */
  readonly dotted?: Keys;
  /** The map that holds the user's attributes. */
  readonly attributes?: string;
  /** It has fields of its own for the ids, so that an attribute is never taken for one. */
  readonly ids?: Ids;
  /** A serialised error, which becomes the `exception.*` attributes. */
  readonly error?: Keys;
  /** Fields that describe the service, and their names in its resource. */
  readonly resource?: Readonly<Record<string, string>>;
  /** Fields that only repeat what the line holds elsewhere. */
  readonly copies?: (line: Fields) => Keys;
  /** Fields that are attributes under OpenTelemetry's names. */
  readonly renames?: Readonly<Record<string, string>>;
}

export interface Ids {
  readonly trace: Keys;
  readonly span: Keys;
  readonly flags: Keys;
}
