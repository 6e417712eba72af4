import type { Meter } from '../memory/Meter.js';
import { grown } from './grown.js';

/** Unknown to those who write the documents, who could otherwise choose values that all collide. */
const SEED = (Math.random() * 2 ** 32) | 0;

const doubles = new Float64Array(2);
const words = new Int32Array(doubles.buffer);

/** Numbers pairs of doubles from 0, in the order in which it meets them: a hash table that allocates nothing for one. */
export class PairNumbers {
  size = 0;
  /** By number. */
  firsts = new Float64Array(0);
  seconds = new Float64Array(0);
  /** One more than a number, or 0 where there is none. At most half are taken. */
  private slots = new Int32Array(16);

  constructor(private readonly meter: Meter) {}

  /** Neither part may be NaN or -0. */
  numberOf(first: number, second: number): number {
    const { slots, firsts, seconds } = this;
    const mask = slots.length - 1;
    for (let at = hash(first, second) & mask; ; at = (at + 1) & mask) {
      const number = slots[at] - 1;
      if (number < 0) return this.add(at, first, second);
      if (firsts[number] === first && seconds[number] === second) return number;
    }
  }

  private add(at: number, first: number, second: number): number {
    const number = this.size++;
    if (number === this.firsts.length) {
      this.firsts = grown(this.firsts, this.size, this.meter);
      this.seconds = grown(this.seconds, this.size, this.meter);
    }
    this.firsts[number] = first;
    this.seconds[number] = second;
    this.slots[at] = this.size;
    if (2 * this.size > this.slots.length) this.rehash();
    return number;
  }

  private rehash(): void {
    const { firsts, seconds } = this;
    this.meter.add(this.slots.byteLength);
    const slots = new Int32Array(2 * this.slots.length);
    const mask = slots.length - 1;
    for (let number = 0; number < this.size; number++) {
      let at = hash(firsts[number], seconds[number]) & mask;
      while (slots[at] !== 0) at = (at + 1) & mask;
      slots[at] = number + 1;
    }
    this.slots = slots;
  }
}

function hash(first: number, second: number): number {
  if ((first | 0) === first && (second | 0) === second) return mix(mix(SEED, first), second);
  doubles[0] = first;
  doubles[1] = second;
  return mix(mix(mix(mix(mix(SEED, words[0]), words[1]), words[2]), words[3]), 0);
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}
