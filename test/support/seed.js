/** `CALLA_SEED` replays or varies every random test; `CALLA_RUNS` multiplies their length. */
export const SEED = Number(process.env.CALLA_SEED ?? 1);

export const runs = (usual) => Math.ceil(usual * Number(process.env.CALLA_RUNS ?? 1));

/** Mulberry32, with the draws that tests need. */
export function seeded(seed = SEED) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (n) => Math.floor(next() * n);
  return {
    next,
    below,
    between: (low, high) => low + below(high - low + 1),
    chance: (p) => next() < p,
    pick: (list) => list[below(list.length)],
    list: (length, make) => Array.from({ length }, (_, i) => make(i)),
  };
}
