export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** Whether `text` fits a pattern in which `*` stands for any run of characters. Never backtracks. */
export function matchesGlob(pattern: string, text: string): boolean {
  const [head = "", ...middle] = pattern.split("*");
  const tail = middle.pop();
  if (tail === undefined) return pattern === text;
  let position = head.length;
  for (const part of middle) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.startsWith(head) && text.endsWith(tail) && position <= text.length - tail.length;
}

/** A logger's ancestors and itself, from the root down: `"a.b"` gives `["", "a", "a.b"]`. */
export function lineage(name: string): string[] {
  const names = [""];
  for (let dot = name.indexOf("."); dot >= 0; dot = name.indexOf(".", dot + 1)) names.push(name.slice(0, dot));
  return name ? [...names, name] : names;
}

/** Whether a logger is, or is under, one that `pattern` names. */
export function inSubtree(pattern: string, name: string): boolean {
  return lineage(name).some((ancestor) => matchesGlob(pattern, ancestor));
}
