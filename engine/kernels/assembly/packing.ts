// 128 integers of one bit width, packed in four lanes: value i is in lane i % 4 of consecutive vectors.
import { BLOCK_SIZE } from '../layout';

/** Written out in place for a width that is a constant, so that every shift and offset is one too. */
// biome-ignore lint/complexity/noStaticOnlyClass: `@inline` is valid TypeScript only on a method.
class Unrolled {
  @inline
  static row(from: usize, bits: i32, row: i32, mask: v128, biases: v128, to: usize): void {
    const bit = row * bits;
    const at = from + ((bit >> 5) << 4);
    let values = i32x4.shr_u(v128.load(at), bit & 31);
    if ((bit & 31) + bits > 32) values = v128.or(values, i32x4.shl(v128.load(at, 16), -bit & 31));
    v128.store(to + (row << 4), i32x4.add(v128.and(values, mask), biases));
  }

  @inline
  static rows(from: usize, bits: i32, first: i32, mask: v128, biases: v128, to: usize): void {
    Unrolled.row(from, bits, first, mask, biases, to);
    Unrolled.row(from, bits, first + 1, mask, biases, to);
    Unrolled.row(from, bits, first + 2, mask, biases, to);
    Unrolled.row(from, bits, first + 3, mask, biases, to);
    Unrolled.row(from, bits, first + 4, mask, biases, to);
    Unrolled.row(from, bits, first + 5, mask, biases, to);
    Unrolled.row(from, bits, first + 6, mask, biases, to);
    Unrolled.row(from, bits, first + 7, mask, biases, to);
  }

  @inline
  static block(from: usize, bits: i32, mask: v128, biases: v128, to: usize): void {
    Unrolled.rows(from, bits, 0, mask, biases, to);
    Unrolled.rows(from, bits, 8, mask, biases, to);
    Unrolled.rows(from, bits, 16, mask, biases, to);
    Unrolled.rows(from, bits, 24, mask, biases, to);
  }
}

/** Blocks of at most this width, as nearly all of frequencies are, unpack several times as fast. */
export const NARROW_BITS = 5;

/** Unpacks a block and adds `bias` to each value. */
export function unpack(from: usize, bits: i32, bias: i32, to: usize): void {
  const mask = i32x4.splat((1 << bits) - 1);
  const biases = i32x4.splat(bias);
  if (bits > NARROW_BITS) unpackWide(from, bits, mask, biases, to);
  else if (bits === 5) Unrolled.block(from, 5, mask, biases, to);
  else if (bits === 4) Unrolled.block(from, 4, mask, biases, to);
  else if (bits === 3) Unrolled.block(from, 3, mask, biases, to);
  else if (bits === 2) Unrolled.block(from, 2, mask, biases, to);
  // With no bits, the mask leaves nothing of what is read.
  else Unrolled.block(from, 1, mask, biases, to);
}

function unpackWide(from: usize, bits: i32, mask: v128, biases: v128, to: usize): void {
  for (let row = 0, bit = 0; row < BLOCK_SIZE << 2; row += 16, bit += bits) {
    const at = from + ((bit >> 5) << 4);
    const low = i32x4.shr_u(v128.load(at), bit);
    const high = i32x4.shl(i32x4.shl(v128.load(at, 16), 1), ~bit);
    v128.store(to + row, i32x4.add(v128.and(v128.or(low, high), mask), biases));
  }
}

export function unpackOne(from: usize, bits: i32, index: i32): i32 {
  const bit = (index >> 2) * bits;
  const at = from + ((bit >> 5) << 4) + ((index & 3) << 2);
  const both = u64(load<u32>(at)) | (u64(load<u32>(at, 16)) << 32);
  return i32(both >> u64(bit & 31)) & ((1 << bits) - 1);
}

/** Writes the running sums of a block, starting from `start`. */
export function accumulate(from: usize, start: i32, to: usize): void {
  const zero = i32x4.splat(0);
  let carry = i32x4.splat(start);
  for (let row = 0; row < BLOCK_SIZE << 2; row += 16) {
    let sums = v128.load(from + row);
    sums = i32x4.add(sums, i32x4.shuffle(zero, sums, 3, 4, 5, 6));
    sums = i32x4.add(sums, i32x4.shuffle(zero, sums, 2, 3, 4, 5));
    sums = i32x4.add(sums, carry);
    v128.store(to + row, sums);
    carry = i32x4.shuffle(sums, sums, 3, 3, 3, 3);
  }
}

/** How many values of a rising block are below `target`, which is at most the last. */
export function rankIn(block: usize, target: i32): i32 {
  let at = block + (i32(load<i32>(block, 63 * 4) < target) << 8);
  at += i32(load<i32>(at, 31 * 4) < target) << 7;
  at += i32(load<i32>(at, 15 * 4) < target) << 6;
  const targets = i32x4.splat(target);
  const low = i16x8.narrow_i32x4_s(i32x4.lt_s(v128.load(at), targets), i32x4.lt_s(v128.load(at, 16), targets));
  const high = i16x8.narrow_i32x4_s(i32x4.lt_s(v128.load(at, 32), targets), i32x4.lt_s(v128.load(at, 48), targets));
  return (i32(at - block) >> 2) + popcnt(i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)));
}

/** Which of 64 values are greater than `limit`. */
export function greaterThan(values: usize, limit: i32): u64 {
  const limits = i32x4.splat(limit);
  let greater: u64 = 0;
  for (let i = 0; i < 64; i += 16, values += 64) {
    const low = i16x8.narrow_i32x4_s(i32x4.gt_s(v128.load(values), limits), i32x4.gt_s(v128.load(values, 16), limits));
    const high = i16x8.narrow_i32x4_s(
      i32x4.gt_s(v128.load(values, 32), limits),
      i32x4.gt_s(v128.load(values, 48), limits),
    );
    greater |= u64(i8x16.bitmask(i8x16.narrow_i16x8_s(low, high))) << u64(i);
  }
  return greater;
}
