// A packed array holds doubles in blocks of 128, each with a header that bounds it.
import { ARRAY_HEADER_BYTES, BLOCK_SIZE, DOUBLES, WINDOW } from '../layout';
import { copyBit, hasBit } from './bits';
import { PagedFile } from './PagedFile';
import { unpack, unpackOne } from './packing';

const UNPACKED = memory.data(BLOCK_SIZE << 2, 16);
const PASSING = memory.data(16, 16);
const OWNERS = memory.data(BLOCK_SIZE << 2, 16);

export function arrayValue(file: PagedFile, array: u32, index: i32): f64 {
  const header = file.at(array + (index >> 7) * ARRAY_HEADER_BYTES);
  const least = load<f64>(header);
  const bits = load<i32>(header, 20);
  if (bits === 0) return least;
  const block = file.at(load<u32>(header, 16));
  if (bits === DOUBLES) return load<f64>(block + ((index & 127) << 3));
  return least + f64(unpackOne(block, bits, index & 127));
}

/** Whether the next indexes are those of the block that begins at `first`, each in its turn. */
function isWholeBlock(indexes: usize, end: usize, first: i32): bool {
  if (indexes + (BLOCK_SIZE << 2) > end || load<i32>(indexes, 127 * 4) !== first + 127) return false;
  let expected = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  let differences = i32x4.splat(0);
  for (let row = 0; row < BLOCK_SIZE << 2; row += 16) {
    differences = v128.or(differences, v128.xor(v128.load(indexes + row), expected));
    expected = i32x4.add(expected, i32x4.splat(4));
  }
  return !v128.any_true(differences);
}

/** Writes all the values of a packed block as doubles. */
function widen(block: usize, bits: i32, least: f64, out: usize): void {
  const leasts = f64x2.splat(least);
  unpack(block, bits, 0, UNPACKED);
  for (let at = 0; at < BLOCK_SIZE << 2; at += 8)
    v128.store(out + (at << 1), f64x2.add(leasts, f64x2.convert_low_i32x4_s(v128.load64_zero(UNPACKED + at))));
}

/** Reads the values at `count` indexes, fastest when they rise. */
export function gather(file: PagedFile, array: u32, indexes: usize, count: i32, out: usize): void {
  for (const end = indexes + (count << 2); indexes < end; ) {
    const number = load<i32>(indexes) >> 7;
    const header = file.at(array + number * ARRAY_HEADER_BYTES);
    const least = load<f64>(header);
    const bits = load<i32>(header, 20);
    const block = file.at(load<u32>(header, 16));
    if (bits !== DOUBLES && isWholeBlock(indexes, end, number << 7)) {
      widen(block, bits, least, out);
      out += BLOCK_SIZE << 3;
      indexes += BLOCK_SIZE << 2;
      continue;
    }
    do {
      const index = load<i32>(indexes) & 127;
      store<f64>(out, bits === DOUBLES ? load<f64>(block + (index << 3)) : least + f64(unpackOne(block, bits, index)));
      out += 8;
      indexes += 4;
    } while (indexes < end && load<i32>(indexes) >> 7 === number);
  }
}

/** The index of the first value at or after `target` in a rising array, or `count`. */
export function arrayLowerBound(file: PagedFile, array: u32, count: i32, target: f64): i32 {
  let low = 0;
  for (let high = (count + 127) >> 7; low < high; ) {
    const middle = (low + high) >> 1;
    if (load<f64>(file.at(array + middle * ARRAY_HEADER_BYTES), 8) < target) low = middle + 1;
    else high = middle;
  }
  low <<= 7;
  for (let high = min(low + BLOCK_SIZE, count); low < high; ) {
    const middle = (low + high) >> 1;
    if (arrayValue(file, array, middle) < target) low = middle + 1;
    else high = middle;
  }
  return min(low, count);
}

function unpackOwners(file: PagedFile, owners: u32, block: i32): void {
  const header = file.at(owners + block * ARRAY_HEADER_BYTES);
  const least = i32(load<f64>(header));
  const bits = load<i32>(header, 20);
  unpack(file.at(load<u32>(header, 16)), bits, least, OWNERS);
}

/**
 * Finds the values of rising `docs`, from value `index` on. For each, up to a window of them, writes its place in
 * `docs` to `places` and its index to `indexes`. Returns how many.
 */
export function join(
  file: PagedFile,
  owners: u32,
  count: i32,
  index: i32,
  docs: usize,
  docCount: i32,
  places: usize,
  indexes: usize,
): i32 {
  let found = 0;
  let place = 0;
  while (index < count && place < docCount) {
    const end = min((index | 127) + 1, count);
    if (i32(load<f64>(file.at(owners + (index >> 7) * ARRAY_HEADER_BYTES), 8)) >= load<i32>(docs + (place << 2))) {
      unpackOwners(file, owners, index >> 7);
      while (index < end && place < docCount) {
        const owner = load<i32>(OWNERS + ((index & 127) << 2));
        const doc = load<i32>(docs + (place << 2));
        store<i32>(places + (found << 2), place);
        store<i32>(indexes + (found << 2), index);
        found += i32(owner === doc);
        if (found === WINDOW) return found;
        place += i32(owner > doc);
        index += i32(owner <= doc);
      }
    }
    index = end;
  }
  return found;
}

/** With at most this many documents of a block in question, it is quicker to read each than to unpack them all. */
const FEW = 12;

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
  if (bits !== DOUBLES && from > to) return i32x4.splat(0);
  v128.store(PASSING, wanted);
  if (bits === DOUBLES || popcnt(load<u64>(PASSING)) + popcnt(load<u64>(PASSING, 8)) <= u64(FEW)) {
    for (let half = 0; half < 2; half++) {
      let passing: u64 = 0;
      for (let left = load<u64>(PASSING + (half << 3)); left !== 0; left &= left - 1) {
        const index = (half << 6) + i32(ctz(left));
        const value = bits === DOUBLES ? load<f64>(block + (index << 3)) : least + f64(unpackOne(block, bits, index));
        passing |= u64(i32(value >= low) & i32(value <= high)) << ctz(left);
      }
      store<u64>(PASSING + (half << 3), passing);
    }
    return v128.load(PASSING);
  }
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
  const from = owners === 0 ? base : arrayLowerBound(file, owners, count, f64(base));
  const to = owners === 0 ? min(base + WINDOW, count) : arrayLowerBound(file, owners, count, f64(base + WINDOW));
  for (let start = from & ~127; start < to; start += BLOCK_SIZE) {
    const at = (start - base) >> 3;
    let passing = owners === 0 ? v128.load(among + at) : i32x4.splat(-1);
    if (!v128.any_true(passing)) continue;
    const header = file.at(array + (start >> 7) * ARRAY_HEADER_BYTES);
    const least = load<f64>(header);
    const greatest = load<f64>(header, 8);
    if (greatest < low || least > high) continue;
    if (!rough && (least < low || greatest > high)) passing = inRange(file, header, low, high, passing);
    if (owners === 0 && start + BLOCK_SIZE <= to) {
      v128.store(into + at, v128.or(v128.load(into + at), passing));
    } else if (v128.any_true(passing)) {
      v128.store(PASSING, passing);
      if (owners !== 0) unpackOwners(file, owners, start >> 7);
      for (let index = max(start, from); index < min(start + BLOCK_SIZE, to); index++) {
        const doc = owners === 0 ? index : load<i32>(OWNERS + ((index & 127) << 2));
        if (hasBit(PASSING, index & 127)) copyBit(among, into, doc - base);
      }
    }
  }
}
