import { Cardinality, EXACT_CARDINALITY } from '../../../engine/aggregations/Cardinality.js';
import type { CardinalityPartial, DigestPartial } from '../../../engine/aggregations/PartialAggregation.js';
import { EXACT_PERCENTILES } from '../../../engine/aggregations/TDigest.js';
import { type Column, PAINLESS_HALF, termFunction } from '../layout/columns.js';
import type { Numeric } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

/*
 * OpenSearch gives only the outcome of its sketches, and outcomes do not merge with those of other members. These
 * make each shard build Calla's own.
 */

/** `hashText`, `hashPair` and `addHash` of `Cardinality`. */
const HASHING = `${PAINLESS_HALF}
  int scramble(int word) {
    int first = (word ^ (word >>> 16)) * -2048144789;
    int second = (first ^ (first >>> 13)) * -1028477387;
    return second ^ (second >>> 16);
  }
  long hash(int[] words) {
    int high = 0x243f6a88, low = 0x13198a2e;
    for (int word : words) { high = scramble(high ^ word); low = low * 0x01000193 + high; }
    int bottom = scramble(low);
    return ((long) (scramble(high + bottom) >>> 12) << 32) | (bottom & 0xffffffffL);
  }
  long hashText(String text) {
    int[] words = new int[text.length()];
    for (int i = 0; i < words.length; i++) words[i] = (int) text.charAt(i);
    return hash(words);
  }
  long hashPair(double major, double minor) {
    long a = Double.doubleToLongBits(major + 0.0), b = Double.doubleToLongBits(minor + 0.0);
    return hash(new int[] {(int) (a >>> 32), (int) a, (int) (b >>> 32), (int) b});
  }
  void register(byte[] registers, long hash) {
    int at = (int) (hash >>> 36), rank = Long.numberOfLeadingZeros(hash & 0xfffffffffL) - 27;
    if (rank > registers[at]) registers[at] = (byte) rank;
  }`;

export function cardinalityRequest(column: Column): Dsl {
  const { path, hasDays } = column;
  // A day counts as its midnight.
  const pair = hasDays ? column.pair?.map((part) => `Math.floor(${part})`) : column.pair;
  const map_script = `${HASHING} ${termFunction(column)}
    for (def v : doc[params.path]) {
      long hash = ${pair === undefined ? 'hashText(term(v))' : `hashPair(${pair.join(', ')})`};
      if (state.registers != null) register(state.registers, hash);
      else if (state.hashes.add(hash) && state.hashes.size() > ${EXACT_CARDINALITY}) {
        state.registers = new byte[65536];
        for (long known : state.hashes) register(state.registers, known);
      }
    }`;
  const combine_script = `if (state.registers == null) return ['hashes': new ArrayList(state.hashes)];
    StringBuilder ranks = new StringBuilder();
    for (byte rank : state.registers) ranks.appendCodePoint(48 + rank);
    return ['registers': ranks.toString()];`;
  return scripted(path, { init_script: 'state.hashes = new HashSet()', map_script, combine_script });
}

export function cardinalityPartial(shards: (Omit<CardinalityPartial, 'kind'> | null)[]): CardinalityPartial {
  const sketch = new Cardinality();
  for (const shard of shards) sketch.merge({ ...shard, kind: 'cardinality' });
  return sketch.toPartial();
}

/** Many values are cut into this many equal shares, each of which becomes a centroid. */
const SHARES = 400;

export interface PercentilesReply {
  few: { value: (number[] | null)[] };
  many: { values: { value: number }[] };
  extremes: { count: number; min: number; max: number };
}

/** The values themselves while they are few, and OpenSearch's own percentiles in case they are not. */
export function percentilesRequests(path: string, { major }: Numeric): Record<keyof PercentilesReply, Dsl> {
  const percents = Array.from({ length: SHARES }, (_, i) => (100 * (i + 0.5)) / SHARES);
  return {
    few: scripted(path, {
      init_script: 'state.all = new ArrayList()',
      map_script: `if (state.all.size() <= ${EXACT_PERCENTILES}) for (def v : doc[params.path]) state.all.add(${major})`,
      combine_script: 'state.all',
    }),
    many: { percentiles: { field: path, percents, keyed: false, tdigest: { compression: 500 } } },
    extremes: { stats: { field: path } },
  };
}

export function percentilesPartial({ few, many, extremes: { count, min, max } }: PercentilesReply): DigestPartial {
  const values = few.value.flatMap((shard) => shard ?? []);
  if (values.length === count)
    return { kind: 'digest', means: values.sort((a, b) => a - b), weights: values.map(() => 1) };
  const means = [min, ...many.values.map(({ value }) => value), max];
  return { kind: 'digest', means, weights: [1, ...many.values.map(() => (count - 2) / SHARES), 1] };
}

function scripted(path: string, scripts: Dsl): Dsl {
  return { scripted_metric: { params: { path }, ...scripts, reduce_script: 'states' } };
}
