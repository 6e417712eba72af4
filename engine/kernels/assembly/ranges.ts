// Which documents have a value in a range. Whole blocks are taken or left by their bounds.
import { ARRAY_HEADER_BYTES, BLOCK_SIZE, DOUBLES, WINDOW } from '../layout';
import { copyBit, hasBit } from './bits';
import { arrayLowerBound, OWNERS, UNPACKED, unpackOwners, worthUnpacking } from './columns';
import { PagedFile } from './PagedFile';
import { unpack, unpackOne } from './packing';

const PASSING = memory.data(16, 16);
/** Headers to read through one pointer. */
const RUN = 32;

function inRangeMask(values: usize, from: v128, width: v128): v128 {
  return i32x4.le_u(i32x4.sub(v128.load(values), from), width);
}

/** Which of the `wanted` values of a block are from `low` to `high`, as 128 bits. Its bounds overlap the range. */
function inRange(file: PagedFile, header: usize, low: f64, high: f64, wanted: v128): v128 {
  const least = load<f64>(header);
  const bits = load<i32>(header, 20);
  const from = i32(ceil(max(low, least)) - least);
  const to = i32(floor(min(high, load<f64>(header, 8))) - least);
  const block = file.at(load<u32>(header, 16));
  if (bits === DOUBLES) return v128.and(wanted, doublesInRange(block, low, high));
  if (from > to) return i32x4.splat(0);
  const lower = i64x2.extract_lane(wanted, 0);
  const upper = i64x2.extract_lane(wanted, 1);
  if (i32(popcnt(lower) + popcnt(upper)) <= worthUnpacking(bits))
    return fewInRange(block, bits, from, to - from, lower, upper);
  unpack(block, bits, 0, UNPACKED);
  const froms = i32x4.splat(from);
  const width = i32x4.splat(to - from);
  for (let i = 0; i < 8; i++) {
    const at = UNPACKED + (i << 6);
    const first = i16x8.narrow_i32x4_s(inRangeMask(at, froms, width), inRangeMask(at + 16, froms, width));
    const second = i16x8.narrow_i32x4_s(inRangeMask(at + 32, froms, width), inRangeMask(at + 48, froms, width));
    store<u16>(PASSING + (i << 1), u16(i8x16.bitmask(i8x16.narrow_i16x8_s(first, second))));
  }
  return v128.and(wanted, v128.load(PASSING));
}

function fewInRange(block: usize, bits: i32, from: u32, width: u32, lower: u64, upper: u64): v128 {
  let passingLower: u64 = 0;
  let passingUpper: u64 = 0;
  for (; lower !== 0; lower &= lower - 1) {
    passingLower |= u64(u32(unpackOne(block, bits, i32(ctz(lower))) - from) <= width) << ctz(lower);
  }
  for (; upper !== 0; upper &= upper - 1) {
    passingUpper |= u64(u32(unpackOne(block, bits, 64 + i32(ctz(upper))) - from) <= width) << ctz(upper);
  }
  return i64x2(passingLower, passingUpper);
}

function doublesInRange(block: usize, low: f64, high: f64): v128 {
  for (let half = 0; half < 16; half += 8) {
    let passing: u64 = 0;
    for (let i = 0; i < 64; i += 2, block += 16) {
      const two = v128.load(block);
      passing |=
        u64(i64x2.bitmask(v128.and(f64x2.ge(two, f64x2.splat(low)), f64x2.le(two, f64x2.splat(high))))) << u64(i);
    }
    store<u64>(PASSING + half, passing);
  }
  return v128.load(PASSING);
}

/**
 * Marks the documents of `among` with a value from `low` to `high`; if `rough`, all whose block may hold one.
 * `owners` is the array of each value's document, or 0 if value i belongs to document i.
 */
export function markRange(
  file: PagedFile,
  array: u32,
  owners: u32,
  count: i32,
  low: f64,
  high: f64,
  rough: bool,
  base: i32,
  among: usize,
  into: usize,
): void {
  let from = owners === 0 ? base : arrayLowerBound(file, owners, count, f64(base));
  const to = owners === 0 ? min(base + WINDOW, count) : arrayLowerBound(file, owners, count, f64(base + WINDOW));
  if (owners === 0 && to > base) {
    const headers = array + (base >> 7) * ARRAY_HEADER_BYTES;
    for (let block = 0, full = (to - base) >> 7; block < full; block += RUN) {
      const at = block << 4;
      markRun(
        file,
        headers + block * ARRAY_HEADER_BYTES,
        min(RUN, full - block),
        low,
        high,
        rough,
        among + at,
        into + at,
      );
    }
    from = to & ~127;
  }
  for (let start = from & ~127; start < to; start += BLOCK_SIZE) {
    const header = file.at(array + (start >> 7) * ARRAY_HEADER_BYTES);
    const least = load<f64>(header);
    const greatest = load<f64>(header, 8);
    if (greatest < low || least > high) continue;
    let passing = owners === 0 ? v128.load(among + ((start - base) >> 3)) : i32x4.splat(-1);
    if (!rough && (least < low || greatest > high)) passing = inRange(file, header, low, high, passing);
    if (!v128.any_true(passing)) continue;
    v128.store(PASSING, passing);
    if (owners !== 0) unpackOwners(file, owners, start >> 7);
    for (let index = max(start, from); index < min(start + BLOCK_SIZE, to); index++) {
      const doc = owners === 0 ? index : load<i32>(OWNERS + ((index & 127) << 2));
      if (hasBit(PASSING, index & 127)) copyBit(among, into, doc - base);
    }
  }
}

/** Does up to `RUN` full blocks of an array that has one value for each document. */
function markRun(
  file: PagedFile,
  headers: u32,
  blocks: i32,
  low: f64,
  high: f64,
  rough: bool,
  among: usize,
  into: usize,
): void {
  let overlapping = 0;
  for (let block = blocks - 1, first = file.at(headers); block >= 0; block--) {
    const header = first + block * ARRAY_HEADER_BYTES;
    const isWanted = i32(v128.any_true(v128.load(among + (block << 4))));
    overlapping = (overlapping << 1) | (isWanted & i32(load<f64>(header, 8) >= low) & i32(load<f64>(header) <= high));
  }
  for (; overlapping !== 0; overlapping &= overlapping - 1) {
    const at = ctz(overlapping) << 4;
    let passing = v128.load(among + at);
    if (!rough) {
      const header = file.at(headers + ctz(overlapping) * ARRAY_HEADER_BYTES);
      if (load<f64>(header) < low || load<f64>(header, 8) > high) passing = inRange(file, header, low, high, passing);
    }
    v128.store(into + at, v128.or(v128.load(into + at), passing));
  }
}
