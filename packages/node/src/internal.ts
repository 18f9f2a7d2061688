// What other workspaces may use. None of it is public.
export { detectEncoding, ENCODING_BYTES } from "./encoding.ts";
export { GZIP, timeOfStamp } from "./file/names.ts";
export { fieldName } from "./journald/fields.ts";
