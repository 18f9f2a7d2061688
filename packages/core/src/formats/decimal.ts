// Prints the usual numbers straight into bytes, as `String` would. The engine's printer is a far slower call.

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** Smaller numbers are left to the engine. */
const SMALLEST = 2 ** -10;
/** A fraction is kept as a whole number below this and a remainder, so that ten times either is exact. */
const ONE = 1 << 26;

/** The most bytes that `putDecimal` takes. */
export const DECIMAL_BYTES = 24;

/** Whether `putDecimal` can print this number. */
export function isUsualNumber(value: number): boolean {
  const size = Math.abs(value);
  return size < 2 ** 31 && (size >= SMALLEST || size === 0);
}

function putWhole(value: number, bytes: Uint8Array, start: number): number {
  let end = start + 1;
  for (let rest = value; rest > 9; rest = (rest / 10) | 0) end++;
  for (let at = end - 1, rest = value; at >= start; at--) {
    const tens = (rest / 10) | 0;
    bytes[at] = ZERO + rest - 10 * tens;
    rest = tens;
  }
  return end;
}

/** Half the distance from `size` to the next double. */
function halfGapAt(size: number): number {
  const scale = size < 1 ? 1 / SMALLEST : 1;
  return (1 << (31 - Math.clz32(size * scale))) / scale / 2 ** 53;
}

/** Steele and White's method: digits follow until they, or one more in the last place, can mean no other double. */
function putFraction(size: number, bytes: Uint8Array, start: number): number {
  const scaled = (size - (size | 0)) * ONE;
  let high = scaled | 0;
  let low = scaled - high;
  let margin = halfGapAt(size) * ONE;
  for (let at = start; ; at++) {
    const carry = (low * 10) | 0;
    const tenfold = (high * 10 + carry) | 0;
    const digit = tenfold >> 26;
    low = low * 10 - carry;
    high = tenfold & (ONE - 1);
    margin *= 10;
    bytes[at] = ZERO + digit;
    const mayStop = low < margin - high;
    const mayRoundUp = low > ONE - high - margin;
    if (!mayStop && !mayRoundUp) continue;
    const pastHalf = high - ONE / 2 + low;
    if (mayRoundUp && (!mayStop || pastHalf > 0 || (pastHalf === 0 && digit % 2 === 1))) bytes[at] = ZERO + digit + 1;
    return at + 1;
  }
}

/** Puts a number for which `isUsualNumber` holds. Returns the offset after it. */
export function putDecimal(value: number, bytes: Uint8Array, start: number): number {
  const size = Math.abs(value);
  if (value < 0) bytes[start] = MINUS;
  const point = putWhole(size | 0, bytes, value < 0 ? start + 1 : start);
  if (size === (size | 0)) return point;
  bytes[point] = POINT;
  return putFraction(size, bytes, point + 1);
}
