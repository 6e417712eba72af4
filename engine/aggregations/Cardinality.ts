import type { Meter } from '../memory/Meter.js';
import type { BucketKey, CardinalityPartial } from './PartialAggregation.js';

/** 2^16 registers give a standard error of 0.41%, so an error of 2% is nearly five deviations away. */
const REGISTERS = 2 ** 16;
/** A hash has 52 bits: 16 choose the register, and the leading zeros of the rest are its rank. */
const RANK_BITS = 36;
const RANK_RANGE = 2 ** RANK_BITS;
/** Up to this many values, their hashes are kept and counted. */
export const EXACT_CARDINALITY = 10_000;
/** Turns a rank into a character that JSON need not escape. */
const RANK_CHARACTER = 48;
/** A sketch with an empty set, and a boxed hash in it. */
const BYTES = { empty: 216, hash: 44 };

/**
 * Counts different values with HyperLogLog++: a long hash, a sparse form while the values are few, and registers
 * beyond. Ertl's estimator stands in for its tables of bias. The count depends on the set of values alone.
 */
export class Cardinality {
  private hashes = new Set<number>();
  private registers: Uint8Array | undefined;

  constructor(private readonly meter?: Meter) {
    meter?.add(BYTES.empty);
  }

  /** What it has counted on its meter. */
  get bytes(): number {
    return BYTES.empty + (this.registers?.length ?? BYTES.hash * this.hashes.size);
  }

  add(value: BucketKey): void {
    if (typeof value === 'string') this.addHash(hashText(value));
    else this.addHash(typeof value === 'number' ? hashPair(value, 0) : hashPair(value[0], value[1]));
  }

  addHash(hash: number): void {
    const { registers } = this;
    if (registers === undefined) {
      const known = this.hashes.size;
      if (this.hashes.add(hash).size === known) return;
      this.meter?.add(BYTES.hash);
      if (known === EXACT_CARDINALITY) this.toRegisters();
      return;
    }
    const register = Math.floor(hash / RANK_RANGE);
    const rest = hash - register * RANK_RANGE;
    const zeros = rest >= 16 ? Math.clz32(rest / 16) : Math.clz32(rest) + 4;
    if (zeros >= registers[register]) registers[register] = zeros + 1;
  }

  merge({ hashes = [], registers: ranks }: CardinalityPartial): void {
    for (const hash of hashes) this.addHash(hash);
    if (ranks === undefined) return;
    const registers = this.registers ?? this.toRegisters();
    for (let i = 0; i < REGISTERS; i++) registers[i] = Math.max(registers[i], ranks.charCodeAt(i) - RANK_CHARACTER);
  }

  toPartial(): CardinalityPartial {
    if (this.registers === undefined) return { kind: 'cardinality', hashes: [...this.hashes] };
    const characters = this.registers.map((rank) => rank + RANK_CHARACTER);
    return { kind: 'cardinality', registers: new TextDecoder().decode(characters) };
  }

  get value(): number {
    if (this.registers === undefined) return this.hashes.size;
    const withRank = new Float64Array(RANK_BITS + 2);
    for (const rank of this.registers) withRank[rank]++;
    // The term for full registers is left out: it matters only near 2^52 values.
    let sum = 0;
    for (let rank = RANK_BITS; rank >= 1; rank--) sum = (sum + withRank[rank]) / 2;
    sum += REGISTERS * emptyRegisterTerm(withRank[0] / REGISTERS);
    return Math.round(REGISTERS ** 2 / (2 * Math.LN2 * sum));
  }

  /** From here on it estimates. Only for more values than it counts exactly, and only once. */
  toRegisters(): Uint8Array {
    this.meter?.add(REGISTERS - BYTES.hash * this.hashes.size);
    this.registers = new Uint8Array(REGISTERS);
    for (const hash of this.hashes) this.addHash(hash);
    this.hashes = new Set();
    return this.registers;
  }
}

/** Ertl's σ(x) = x + Σ 2^(k−1) · x^(2^k), for the share `x` of registers that are empty. */
function emptyRegisterTerm(share: number): number {
  let sum = share;
  for (let power = share * share, weight = 1; sum + power * weight !== sum; power *= power, weight *= 2) {
    sum += power * weight;
  }
  return sum;
}

const doubles = new DataView(new ArrayBuffer(16));

/** Hashes travel between gateways, so these two functions are part of their protocol. */
export function hashText(text: string): number {
  let high = 0x243f6a88;
  let low = 0x13198a2e;
  for (let i = 0; i < text.length; i++) {
    high = scramble(high ^ text.charCodeAt(i));
    low = (Math.imul(low, 0x01000193) + high) | 0;
  }
  return joined(high, low);
}

export function hashPair(major: number, minor: number): number {
  doubles.setFloat64(0, major + 0);
  doubles.setFloat64(8, minor + 0);
  let high = 0x243f6a88;
  let low = 0x13198a2e;
  for (let at = 0; at < 16; at += 4) {
    high = scramble(high ^ doubles.getInt32(at));
    low = (Math.imul(low, 0x01000193) + high) | 0;
  }
  return joined(high, low);
}

function joined(high: number, low: number): number {
  const bottom = scramble(low);
  return (scramble(high + bottom) >>> 12) * 2 ** 32 + (bottom >>> 0);
}

/** MurmurHash3's finalizer: each bit of the word reaches every bit of the result, and no two words share one. */
function scramble(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}
