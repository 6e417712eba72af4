import type { SortKey } from '../../engine/search/Candidate.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { ShardMatch, Tie } from '../Shard.js';
import { mix } from './fingerprintOf.js';

/*
 * A cursor is base64url of: a checksum and the search's fingerprint (4 bytes each), then tagged values: `now`, the
 * kept snapshot, the sort keys, a separator, and the tie. Zeros pad it to a multiple of 12 bytes, so that it is whole
 * words to the checksum, and the cursors of a page can be encoded in one call and then cut apart.
 */

/** What the cursors of one search share. */
export interface CursorContext {
  fingerprint: number;
  now: number | null;
  /** Names a snapshot that `keepAliveMs` pinned. */
  snapshot: string | null;
}

export interface PageCursor extends CursorContext {
  keys: SortKey[];
  tie: Tie;
}

/** Stands past the last hit of any search, so the last page is the one before it. */
export const END_CURSOR = 'end';

const TAG = { end: 0, none: 1, integer: 2, float: 3, double: 4, pair: 5, text: 6, separator: 7 } as const;
const HEADER_BYTES = 8;
const UNIT_BYTES = 12;
const UNIT_CHARACTERS = 16;
const USUAL_BYTES = 16_384;
/** Changes with the layout, so that a cursor of another version reads as damaged. */
const CHECKSUM_SEED = 0x43616c31;

let bytes = Buffer.alloc(USUAL_BYTES);
let view = new DataView(bytes.buffer);

export function encodeCursors(context: CursorContext, matches: readonly ShardMatch[]): string[] {
  const ends = new Array<number>(matches.length);
  let at = 0;
  for (let i = 0; i < matches.length; i++) {
    const { keys, tie } = matches[i];
    const start = at;
    at = writeValue(context.snapshot, writeValue(context.now, at + HEADER_BYTES));
    for (let k = 0; k < keys.length; k++) at = writeValue(keys[k], at);
    bytes[at++] = TAG.separator;
    for (let k = 0; k < tie.length; k++) at = writeValue(tie[k], at);
    // Three words of `TAG.end` cover any padding.
    for (let k = 0; k < UNIT_BYTES; k += 4) view.setInt32(at + k, 0);
    const units = ((at + UNIT_BYTES - 1) / UNIT_BYTES) | 0;
    at = units * UNIT_BYTES;
    view.setInt32(start + 4, context.fingerprint, true);
    view.setInt32(start, checksum(view, start + 4, at), true);
    ends[i] = units * UNIT_CHARACTERS;
  }
  const text = bytes.toString('base64url', 0, at);
  if (bytes.length > USUAL_BYTES) resize(USUAL_BYTES);
  return ends.map((end, i) => text.slice(i === 0 ? 0 : ends[i - 1], end));
}

export function decodeCursor(text: unknown): PageCursor {
  if (typeof text !== 'string') throw damaged();
  const data = Buffer.from(text, 'base64url');
  const words = new DataView(data.buffer, data.byteOffset, data.length);
  if (data.length === 0 || data.length % UNIT_BYTES !== 0 || data.toString('base64url') !== text) throw damaged();
  if (words.getInt32(0, true) !== checksum(words, 4, data.length)) throw damaged();

  const [[now, snapshot, ...keys], tie] = readLists(data);
  if (now !== null && !(typeof now === 'number' && Math.abs(now) < 8.64e15)) throw damaged();
  if (snapshot !== null && typeof snapshot !== 'string') throw damaged();
  if (tie === undefined || !tie.every((item) => typeof item !== 'object')) throw damaged();
  return { fingerprint: words.getInt32(4, true), now, snapshot, keys, tie };
}

/** Leaves room after the value for a separator, padding and the next header. */
function writeValue(value: SortKey, at: number): number {
  const needed = at + 64 + (typeof value === 'string' ? 2 * value.length : 0);
  if (needed > bytes.length) resize(2 * needed);
  if (value === null) {
    bytes[at] = TAG.none;
    return at + 1;
  }
  if (typeof value === 'string') {
    bytes[at] = TAG.text;
    view.setUint32(at + 1, value.length, true);
    return at + 5 + bytes.write(value, at + 5, 'utf16le');
  }
  if (typeof value !== 'number') {
    bytes[at] = TAG.pair;
    view.setFloat64(at + 1, value[0], true);
    view.setFloat64(at + 9, value[1], true);
    return at + 17;
  }
  if ((value | 0) === value) {
    bytes[at] = TAG.integer;
    view.setInt32(at + 1, value, true);
    return at + 5;
  }
  if (Math.fround(value) === value) {
    bytes[at] = TAG.float;
    view.setFloat32(at + 1, value, true);
    return at + 5;
  }
  bytes[at] = TAG.double;
  view.setFloat64(at + 1, value, true);
  return at + 9;
}

/** The values between separators. */
function readLists(data: Buffer): SortKey[][] {
  let at = HEADER_BYTES;
  const take = (length: number): Buffer => {
    at += length;
    if (at > data.length) throw damaged();
    return data.subarray(at - length, at);
  };
  const readValue = (tag: number): SortKey => {
    if (tag === TAG.none) return null;
    if (tag === TAG.integer) return take(4).readInt32LE();
    if (tag === TAG.float) return take(4).readFloatLE();
    if (tag === TAG.double) return take(8).readDoubleLE();
    if (tag === TAG.pair) return [take(8).readDoubleLE(), take(8).readDoubleLE()];
    if (tag === TAG.text) return take(2 * take(4).readUInt32LE()).toString('utf16le');
    throw damaged();
  };
  const lists: SortKey[][] = [[]];
  while (at < data.length && data[at] !== TAG.end) {
    const tag = data[at++];
    if (tag === TAG.separator) lists.push([]);
    else lists[lists.length - 1].push(readValue(tag));
  }
  return lists;
}

function checksum(words: DataView, start: number, end: number): number {
  let sum = CHECKSUM_SEED;
  for (let at = start; at < end; at += 4) sum = mix(sum, words.getInt32(at, true));
  return sum;
}

function resize(length: number): void {
  const resized = Buffer.alloc(length);
  bytes.copy(resized);
  bytes = resized;
  view = new DataView(resized.buffer);
}

function damaged(): CallaError {
  return new CallaError('BAD_CURSOR', 'The cursor is damaged. Pass the cursor of a hit exactly as it was given.');
}
