/** 64 KiB of stack. V8 wants 40 free to compile a function, and Node 20 aborts if a RegExp's compiler runs out. */
const HEADROOM_SLOTS = 8192;

let padding: number[] | undefined;

/** Throws a RangeError near the stack's limit. It costs microseconds, so it guards only steps that are rare. */
export function requireStack(): void {
  padding ??= new Array<number>(HEADROOM_SLOTS).fill(0);
  Reflect.apply(() => {}, undefined, padding);
}

export function hasStack(): boolean {
  try {
    requireStack();
    return true;
  } catch {
    return false;
  }
}
