/** Numbers from 0 up to 1, the same for the same seed. */
export function seededRandom(seed) {
  let value = seed;
  return () => {
    value = (value * 48_271) % 2_147_483_647;
    return value / 2_147_483_647;
  };
}
