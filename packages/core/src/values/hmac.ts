// HMAC (RFC 2104) over SHA-256 (FIPS 180-4). A log call is synchronous, and outside Node the platform's own is not.
const BLOCK_BYTES = 64;

type State = [number, number, number, number, number, number, number, number];

const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits));

/** Returns the function that gives a message's HMAC-SHA-256 under `key`, as 32 bytes. */
export function createHmac(key: Uint8Array): (message: Uint8Array) => number[] {
  // The standard's constants are the first 32 bits of the fractions of the roots of the first primes.
  const primes: number[] = [];
  for (let number = 2; primes.length < 64; number++) if (primes.every((prime) => number % prime)) primes.push(number);
  const fractions = (root: (prime: number) => number): number[] => primes.map((prime) => (root(prime) * 2 ** 32) | 0);
  const initial = fractions(Math.sqrt).slice(0, 8) as State;
  const constants = fractions(Math.cbrt);
  const words = new Int32Array(64);
  const word = (index: number): number => words[index] as number;

  /** Mixes the block that is in the first 16 `words` into `state`. */
  function compress(state: State): State {
    let [a, b, c, d, e, f, g, h] = state;
    for (let round = 0; round < 64; round++) {
      if (round >= 16) {
        const early = word(round - 15);
        const late = word(round - 2);
        words[round] =
          (rotate(early, 7) ^ rotate(early, 18) ^ (early >>> 3)) +
          (rotate(late, 17) ^ rotate(late, 19) ^ (late >>> 10)) +
          word(round - 16) +
          word(round - 7);
      }
      const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g));
      const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      const sum = h + choice + (constants[round] as number) + word(round);
      [a, b, c, d, e, f, g, h] = [(sum + majority) | 0, a, b, c, (d + sum) | 0, e, f, g];
    }
    return [a, b, c, d, e, f, g, h].map((value, index) => (value + (state[index] as number)) | 0) as State;
  }

  function sha256(bytes: number[]): number[] {
    let state = initial;
    const { length } = bytes;
    // A one bit follows the message, then zeros, and its length in bits ends the last block.
    for (let at = 0; at < length + 9; ) {
      for (let index = 0; index < BLOCK_BYTES; index++, at++) {
        words[index >> 2] = (word(index >> 2) << 8) | (bytes[at] ?? (at === length ? 0x80 : 0));
      }
      if (at >= length + 9) words[15] = length * 8;
      state = compress(state);
    }
    return Array.from({ length: 32 }, (_, index) => ((state[index >> 2] as number) >> (24 - 8 * (index % 4))) & 255);
  }

  const shortKey = key.length > BLOCK_BYTES ? sha256([...key]) : key;
  const padded = (pad: number): number[] =>
    Array.from({ length: BLOCK_BYTES }, (_, index) => (shortKey[index] ?? 0) ^ pad);
  return (message) => sha256([...padded(0x5c), ...sha256([...padded(0x36), ...message])]);
}
