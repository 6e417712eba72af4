// 128 integers of one bit width, packed in four lanes: value i is in lane i % 4 of consecutive vectors.
import { BLOCK_SIZE } from '../layout';

/** Unpacks a block and adds `bias` to each value. */
export function unpack(from: usize, bits: i32, bias: i32, to: usize): void {
  const mask = i32x4.splat((1 << bits) - 1);
  const biases = i32x4.splat(bias);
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
