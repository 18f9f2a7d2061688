import { type Fields, toFields, type Value } from "@spanlog/core/internal";

/** A map whose values need no snapshot, such as a resource, in the form that the encoders take. */
export const asFields = (map: object): Fields => toFields(Object.keys(map), Object.values(map) as Value[]);
