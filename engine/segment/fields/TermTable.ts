import { ByteWriter } from '../file/ByteWriter.js';
import { intList } from '../NumberList.js';

const SLOT_INTS = 4;
const utf8 = new ByteWriter();

/**
 * Numbers byte strings in the order they are first seen, with no string or object for each. A slot holds a term's
 * first eight bytes and its length, so that most look-ups touch one cache line and compare three integers.
 */
export class TermTable {
  /** Every term's bytes, one after the other. Term i runs from `starts[i]` to `starts[i + 1]`. */
  readonly pool = new ByteWriter();
  readonly starts = intList();
  /** Slots of: bytes 0 to 3, bytes 4 to 7, the length (or past eight bytes, a hash), and the number plus one. */
  private slots = new Int32Array(4 * SLOT_INTS);
  private shift = 30;

  constructor() {
    this.starts.push(0);
  }

  get size(): number {
    return this.starts.length - 1;
  }

  get bytesUsed(): number {
    return this.pool.length + this.starts.bytesUsed + this.slots.byteLength;
  }

  internText(text: string): number {
    utf8.length = 0;
    const length = utf8.text(text);
    return this.intern(utf8.bytes, 0, length);
  }

  intern(bytes: Uint8Array, start: number, end: number): number {
    let head = 0;
    let tail = 0;
    let rest = end - start;
    let at = start;
    for (const stop = Math.min(end, start + 4); at < stop; at++) head = (head << 8) | bytes[at];
    for (const stop = Math.min(end, start + 8); at < stop; at++) tail = (tail << 8) | bytes[at];
    for (; at < end; at++) rest = Math.imul(rest ^ bytes[at], 0x01000193) | 0x80000000;

    const { slots } = this;
    for (let slot = this.home(head, tail, rest); ; slot = (slot + SLOT_INTS) & (slots.length - 1)) {
      const number = slots[slot + 3] - 1;
      if (number < 0) return this.insert(slot, head, tail, rest, bytes, start, end);
      if (slots[slot] !== head || slots[slot + 1] !== tail || slots[slot + 2] !== rest) continue;
      if (rest >= 0 || this.holds(number, bytes, start, end)) return number;
    }
  }

  private home(head: number, tail: number, rest: number): number {
    const mixed = Math.imul(head, 0x9e3779b1) ^ Math.imul(tail + Math.imul(rest, 0x27d4eb2f), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> this.shift) * SLOT_INTS;
  }

  private holds(number: number, bytes: Uint8Array, start: number, end: number): boolean {
    const from = this.starts.items[number];
    if (this.starts.items[number + 1] - from !== end - start) return false;
    const pool = this.pool.bytes;
    for (let i = 8; i < end - start; i++) if (pool[from + i] !== bytes[start + i]) return false;
    return true;
  }

  private insert(
    slot: number,
    head: number,
    tail: number,
    rest: number,
    bytes: Uint8Array,
    start: number,
    end: number,
  ): number {
    this.pool.append(bytes, start, end);
    this.starts.push(this.pool.length);
    this.slots[slot] = head;
    this.slots[slot + 1] = tail;
    this.slots[slot + 2] = rest;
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
      let slot = this.home(old[from], old[from + 1], old[from + 2]);
      while (slots[slot + 3] !== 0) slot = (slot + SLOT_INTS) & (slots.length - 1);
      for (let i = 0; i < SLOT_INTS; i++) slots[slot + i] = old[from + i];
    }
  }
}
