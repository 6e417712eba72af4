import { describe, expect, test } from 'vitest';
import { Cardinality, EXACT_CARDINALITY } from '../../../engine/aggregations/Cardinality.js';
import { Stats } from '../../../engine/aggregations/Stats.js';
import { TDigest } from '../../../engine/aggregations/TDigest.js';
import { SEED, seeded } from '../../support/seed.js';

/** Deals the values onto `parts` summaries, and merges those by way of JSON. */
function summarise(Summary, values, parts) {
  const shards = Array.from({ length: parts }, () => new Summary());
  values.forEach((value, i) => {
    shards[i % parts].add(value, 1);
  });
  const whole = new Summary();
  for (const shard of shards) whole.merge(JSON.parse(JSON.stringify(shard.toPartial())));
  return whole;
}

describe(`cardinality (CALLA_SEED=${SEED})`, () => {
  const KINDS = {
    integers: (n) => SEED * 1e7 + n,
    names: (n) => `user-${SEED}-${n}`,
    nanoseconds: (n) => [1.7e12 + SEED, n],
  };

  test.each([0, 1, 77, EXACT_CARDINALITY])('is exact for %i values, each seen twice', (count) => {
    const values = Array.from({ length: 2 * count }, (_, i) => KINDS.names(i % count));
    expect(summarise(Cardinality, values, 3).value).toBe(count);
  });

  test.each(Object.keys(KINDS))('is close for %s at every size', (kind) => {
    const sketch = new Cardinality();
    let added = 0;
    for (const count of [EXACT_CARDINALITY + 1, 30_000, 100_000, 170_000, 330_000, 1_000_000]) {
      while (added < count) sketch.add(KINDS[kind](added++));
      expect(Math.abs(sketch.value / count - 1)).toBeLessThan(0.02);
    }
  });

  test('gives the very same estimate however the values are dealt', () => {
    const values = Array.from({ length: 40_000 }, (_, i) => KINDS.integers(i % 25_013));
    expect(new Set([1, 3, 100].map((parts) => summarise(Cardinality, values, parts).value)).size).toBe(1);
  });
});

describe(`percentiles (CALLA_SEED=${SEED})`, () => {
  const SHAPES = {
    uniform: (random) => random.next(),
    'long-tailed': (random) => 1 / (1e-9 + random.next()) ** 2,
    rising: (_, i) => i,
    'two clusters': (random) => (random.chance(0.3) ? -1e9 : 0) + random.next(),
    'few values': (random) => random.below(7) ** 3,
  };

  test('interpolate exactly while the values are few', () => {
    const digest = summarise(TDigest, [40, 10, 30, 20, 50], 2);
    expect([0, 25, 50, 62.5, 100].map((percent) => digest.percentile(percent))).toEqual([10, 20, 30, 35, 50]);
    expect(new TDigest().percentile(50)).toBeNull();
  });

  test.each(Object.keys(SHAPES))('are within a hundredth of rank for %s values, on 1 shard and on 100', (shape) => {
    const random = seeded();
    const values = random.list(100_000, (i) => SHAPES[shape](random, i));
    const sorted = Float64Array.from(values).sort();
    const atRank = (percent) => sorted[Math.round((Math.min(100, Math.max(0, percent)) / 100) * (sorted.length - 1))];
    for (const parts of [1, 100]) {
      const digest = summarise(TDigest, values, parts);
      expect([digest.percentile(0), digest.percentile(100)]).toEqual([atRank(0), atRank(100)]);
      expect(digest.toPartial().means.length).toBeLessThan(5000);
      for (let percent = 0.5; percent < 100; percent += 0.5) {
        expect(digest.percentile(percent)).toBeGreaterThanOrEqual(atRank(percent - 1));
        expect(digest.percentile(percent)).toBeLessThanOrEqual(atRank(percent + 1));
      }
    }
  });
});

test('a sum keeps the small among the large', () => {
  expect(summarise(Stats, [1e16, 1, 1, 1, -1e16], 1).toPartial()).toMatchObject({ sum: 3, count: 5 });
});
