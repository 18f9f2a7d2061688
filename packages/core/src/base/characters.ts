// V8 has many kinds of string: one or two bytes a character, joined, sliced, interned. Code that has met more than four
// looks up `length` and `charCodeAt` anew at each use, which doubles the cost of a loop over text. These two do not.
const { charCodeAt } = String.prototype;

/** `text.length`. */
// biome-ignore lint/style/useTemplate: the sum compiles to a check of the type, and a template to a call
export const lengthOf = (text: string): number => (text + "").length;

/** `text.charCodeAt(index)`. */
export const codeAt = (text: string, index: number): number => charCodeAt.call(text, index);
