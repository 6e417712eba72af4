// A packed array holds doubles in blocks of 128, each with a header that bounds it.
import { ARRAY_HEADER_BYTES, BLOCK_SIZE, DOUBLES, END, WINDOW } from '../layout';
import { PagedFile } from './PagedFile';
import { NARROW_BITS, unpack, unpackOne } from './packing';

export const UNPACKED = memory.data(BLOCK_SIZE << 2, 16);
export const OWNERS = memory.data(BLOCK_SIZE << 2, 16);

/** With more than this many values of a block wanted, it is quicker to unpack them all than to read each. */
export function worthUnpacking(bits: i32): i32 {
  return bits > NARROW_BITS ? 24 : 6;
}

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

/** Adds 1 to `counts` at the value of each of `count` rising indexes. The values are whole, and not negative. */
export function countValues(file: PagedFile, array: u32, indexes: usize, count: i32, counts: usize): void {
  const end = indexes + (count << 2);
  store<i32>(end, END);
  while (indexes < end) {
    const number = load<i32>(indexes) >> 7;
    const next = (number + 1) << 7;
    const header = file.at(array + number * ARRAY_HEADER_BYTES);
    const least = i32(load<f64>(header));
    const bits = load<i32>(header, 20);
    const block = file.at(load<u32>(header, 16));
    if (load<i32>(min(indexes + (worthUnpacking(bits) << 2), end)) < next) {
      unpack(block, bits, least, UNPACKED);
      for (; load<i32>(indexes) < next; indexes += 4) {
        addOne(counts, load<i32>(UNPACKED + ((load<i32>(indexes) & 127) << 2)));
      }
    } else {
      for (; load<i32>(indexes) < next; indexes += 4) {
        addOne(counts, least + unpackOne(block, bits, load<i32>(indexes) & 127));
      }
    }
  }
}

function addOne(counts: usize, value: i32): void {
  store<i32>(counts + (value << 2), load<i32>(counts + (value << 2)) + 1);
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

export function unpackOwners(file: PagedFile, owners: u32, block: i32): void {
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
