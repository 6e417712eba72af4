import type { TermRun } from '../../analysis/Analyzer.js';
import { ByteWriter } from '../file/ByteWriter.js';
import { intList } from '../NumberList.js';

const SLOT_INTS = 4;
/** A term of up to this many bytes is all in its key. */
const KEY_BYTES = 11;
/** By a length up to `KEY_BYTES`: which bits of each of the three words belong to the term. */
const MASKS = Int32Array.from({ length: 3 * (KEY_BYTES + 1) }, (_, i) => {
  const bytes = Math.min(4, Math.max(0, Math.floor(i / 3) - 4 * (i % 3)));
  return 2 ** (8 * bytes) - 1;
});
const BATCH = 64;
/** The keys of a batch, each with its hash. */
const keys = new Int32Array(BATCH * SLOT_INTS + 1);
const utf8 = new ByteWriter();

/**
 * Numbers byte strings in the order they are first seen, with no string or object for each. A slot holds a short term
 * whole, so that most look-ups touch one cache line and compare three integers.
 */
export class TermTable {
  /** Every term's bytes, one after the other. Term i runs from `starts[i]` to `starts[i + 1]`. */
  readonly pool = new ByteWriter();
  readonly starts = intList();
  /**
   * Slots of a key and the term's number plus one. The key is eleven bytes and the length; or for a longer term, eight
   * bytes and a negative hash of the rest.
   */
  private slots = new Int32Array(4 * SLOT_INTS);
  private shift = 30;

  constructor() {
    this.starts.push(0);
  }

  get size(): number {
    return this.starts.length - 1;
  }

  get bytesUsed(): number {
    return this.pool.length + this.starts.bytesUsed + this.slots.length * 4;
  }

  internText(text: string): number {
    utf8.length = 0;
    const length = utf8.text(text);
    return this.intern(utf8.bytes, 0, length);
  }

  intern(bytes: Uint8Array, start: number, end: number): number {
    let head = 0;
    let middle = 0;
    let tail = 0;
    for (let at = Math.min(end, start + 4) - 1; at >= start; at--) head = (head << 8) | bytes[at];
    for (let at = Math.min(end, start + 8) - 1; at >= start + 4; at--) middle = (middle << 8) | bytes[at];
    if (end - start > KEY_BYTES) {
      tail = hashOfRest(bytes, start, end);
    } else {
      for (let at = end - 1; at >= start + 8; at--) tail = (tail << 8) | bytes[at];
      tail |= (end - start) << 24;
    }
    return this.find(head, middle, tail, hashOf(head, middle, tail), bytes, start, end);
  }

  /** Puts the numbers of a run's first `count` terms in `numbers`, from `at`. */
  internRun({ bytes, view, bounds }: TermRun, count: number, numbers: Int32Array, at: number): void {
    for (let first = 0; first < count; first += BATCH) {
      const last = Math.min(count, first + BATCH);
      const { slots, shift } = this;
      let touched = 0;
      for (let i = first, key = 0; i < last; i++, key += SLOT_INTS) {
        const start = bounds[2 * i];
        const length = bounds[2 * i + 1] - start;
        const masks = 3 * Math.min(length, KEY_BYTES);
        const head = view.getInt32(start, true) & MASKS[masks];
        const middle = view.getInt32(start + 4, true) & MASKS[masks + 1];
        const tail =
          length > KEY_BYTES
            ? hashOfRest(bytes, start, start + length)
            : (view.getInt32(start + 8, true) & MASKS[masks + 2]) | (length << 24);
        keys[key] = head;
        keys[key + 1] = middle;
        keys[key + 2] = tail;
        keys[key + 3] = hashOf(head, middle, tail);
      }
      // Nothing waits for these reads, so the processor fetches all the slots from memory at once.
      for (let key = 3; key < (last - first) * SLOT_INTS; key += SLOT_INTS) {
        touched ^= slots[(keys[key] >>> shift) * SLOT_INTS];
      }
      keys[BATCH * SLOT_INTS] = touched;
      for (let i = first, key = 0; i < last; i++, key += SLOT_INTS) {
        const start = bounds[2 * i];
        const end = bounds[2 * i + 1];
        numbers[at + i] = this.find(keys[key], keys[key + 1], keys[key + 2], keys[key + 3], bytes, start, end);
      }
    }
  }

  private find(
    head: number,
    middle: number,
    tail: number,
    hash: number,
    bytes: Uint8Array,
    start: number,
    end: number,
  ): number {
    const { slots } = this;
    for (let slot = (hash >>> this.shift) * SLOT_INTS; ; slot = (slot + SLOT_INTS) & (slots.length - 1)) {
      const number = slots[slot + 3] - 1;
      if (number < 0) {
        slots[slot] = head;
        slots[slot + 1] = middle;
        slots[slot + 2] = tail;
        return this.insert(slot, bytes, start, end);
      }
      if (((slots[slot] ^ head) | (slots[slot + 1] ^ middle) | (slots[slot + 2] ^ tail)) !== 0) continue;
      if (tail >= 0 || this.holds(number, bytes, start, end)) return number;
    }
  }

  private holds(number: number, bytes: Uint8Array, start: number, end: number): boolean {
    const from = this.starts.items[number];
    if (this.starts.items[number + 1] - from !== end - start) return false;
    const pool = this.pool.bytes;
    for (let i = 8; i < end - start; i++) if (pool[from + i] !== bytes[start + i]) return false;
    return true;
  }

  private insert(slot: number, bytes: Uint8Array, start: number, end: number): number {
    this.pool.append(bytes, start, end);
    this.starts.push(this.pool.length);
    this.slots[slot + 3] = this.size;
    if (this.size * SLOT_INTS * 2 > this.slots.length) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2);
    this.slots = slots;
    this.shift--;
    for (let from = 0; from < old.length; from += SLOT_INTS) {
      if (old[from + 3] === 0) continue;
      let slot = (hashOf(old[from], old[from + 1], old[from + 2]) >>> this.shift) * SLOT_INTS;
      while (slots[slot + 3] !== 0) slot = (slot + SLOT_INTS) & (slots.length - 1);
      for (let i = 0; i < SLOT_INTS; i++) slots[slot + i] = old[from + i];
    }
  }
}

function hashOfRest(bytes: Uint8Array, start: number, end: number): number {
  let hash = end - start;
  for (let at = start + 8; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash | 0x80000000;
}

function hashOf(head: number, middle: number, tail: number): number {
  const mixed = Math.imul(head, 0x9e3779b1) ^ Math.imul(middle + Math.imul(tail, 0x27d4eb2f), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
}
