import { countTruncation, currentPolicy } from "../current-policy.ts";
import { AttributeSnapshot } from "../values/attributes.ts";
import type { Policy } from "../values/policy.ts";
import { type Fields, mergeFields, toPlain } from "../values/value.ts";

/** Attributes that many records share, snapshotted once. Encoders keep their bytes here, and so encode them once. */
export class Bindings {
  readonly fields: Fields;
  readonly bytes: number;
  readonly droppedAttributes: number;
  json: Uint8Array | undefined;
  protobuf: Uint8Array | undefined;
  /** Encodings so far. Bytes are worth keeping only from the second. */
  uses = 0;
  private readonly policy: Policy;
  private reread: Bindings | undefined;
  private lastOver: Bindings | undefined;
  private lastMerged: Bindings | undefined;

  constructor(policy: Policy, fields: Fields, bytes: number, droppedAttributes: number) {
    this.policy = policy;
    this.fields = fields;
    this.bytes = bytes;
    this.droppedAttributes = droppedAttributes;
  }

  /** These attributes under the rules now in force, which may have been configured after they were bound. */
  current(policy: Policy): Bindings {
    if (this.policy === policy) return this;
    if (this.reread?.policy !== policy) this.reread = bind(toPlain(this.fields, true));
    return this.reread;
  }

  /** These attributes with `over` laid on top. The last result is kept: a request tends to log through one logger. */
  under(over: Bindings): Bindings {
    if (this.lastOver !== over || !this.lastMerged) {
      this.lastOver = over;
      this.lastMerged = merge(this, over);
    }
    return this.lastMerged;
  }
}

function merge(under: Bindings, over: Bindings): Bindings {
  const policy = currentPolicy();
  const fields = mergeFields(under.fields, over.fields);
  const dropped = under.droppedAttributes + over.droppedAttributes;
  const bytes = under.bytes + over.bytes;
  if (fields.keys.length <= policy.limits.attributes && bytes <= policy.limits.recordBytes) {
    return new Bindings(policy, fields, bytes, dropped);
  }
  // The sum counts overridden values too. Reading the result again applies the limits to what is really there.
  const bounded = bind(toPlain(fields, true));
  return new Bindings(policy, bounded.fields, bounded.bytes, bounded.droppedAttributes + dropped);
}

/** Snapshots `attributes`, on top of `parent`. */
export function bind(attributes: unknown, parent?: Bindings): Bindings {
  const policy = currentPolicy();
  const snapshot = new AttributeSnapshot(policy);
  snapshot.add(attributes);
  if (snapshot.isTruncated) countTruncation();
  const own = new Bindings(policy, snapshot.fields, snapshot.bytes, snapshot.droppedAttributes);
  return parent ? merge(parent.current(policy), own) : own;
}
