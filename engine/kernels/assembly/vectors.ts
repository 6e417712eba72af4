import { CODE_BLOCK, CODE_HEADER_BYTES } from '../layout';
import { PagedFile } from './PagedFile';

/** Rows to read through one pointer. */
const RUN = 64;
/** Added to the squared sine, for the rounding of the query's tables. */
const TABLE_NOISE: f32 = 0.02;

/** What `boundCodes` needs of a query, beside its tables. `Probe` fills it in. */
@unmanaged
class Terms {
  /** A sum of table entries, times `step`, plus `least`, is the product of the query's direction and a code. */
  step: f32;
  least: f32;
  /** How far the cosine may lie above its estimate, for a vector at right angles to the query. */
  margin: f32;
  /** A bound is cosine × (`flat` + `linear` × length) − `square` × length² − `constant`. */
  flat: f32;
  linear: f32;
  square: f32;
  constant: f32;

  /** Stores the bounds of four vectors, and returns them. */
  @inline
  bound(sums: v128, header: usize, wanted: i32, out: usize): v128 {
    const product = f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(this.step)), f32x4.splat(this.least));
    const estimate = f32x4.mul(product, v128.load(header));
    const across = f32x4.sub(f32x4.splat(1 + TABLE_NOISE), f32x4.pmin(f32x4.mul(estimate, estimate), f32x4.splat(1)));
    const cosine = f32x4.add(estimate, f32x4.mul(f32x4.sqrt(across), f32x4.splat(this.margin)));
    const length = v128.load(header, CODE_BLOCK * 4);
    const gain = f32x4.mul(cosine, f32x4.add(f32x4.splat(this.flat), f32x4.mul(f32x4.splat(this.linear), length)));
    const loss = f32x4.add(f32x4.mul(f32x4.mul(f32x4.splat(this.square), length), length), f32x4.splat(this.constant));
    const isUnwanted = i32x4.eq(v128.and(i32x4.splat(wanted), i32x4(1, 2, 4, 8)), i32x4.splat(0));
    const bounds = v128.bitselect(f32x4.splat(-Infinity), f32x4.sub(gain, loss), isUnwanted);
    v128.store(out, bounds);
    return bounds;
  }
}

/** A query's tables, two for each row of a block. A reference is their address. */
@unmanaged
class Tables {
  /** For 16 vectors at once: what the eight dimensions of the row `ahead` add. */
  @inline
  lookUp(rows: usize, ahead: usize): v128 {
    const bits = v128.load(rows + ahead * CODE_BLOCK);
    const table = changetype<usize>(this) + ahead * 32;
    const nibble = i8x16.splat(15);
    const low = i8x16.swizzle(v128.load(table), v128.and(bits, nibble));
    return i8x16.add(low, i8x16.swizzle(v128.load(table, 16), v128.and(i16x8.shr_u(bits, 4), nibble)));
  }
}

/**
 * Bounds how near each vector of `blocks` blocks of codes is to a query, and gives the greatest bound of each block.
 * A vector whose bit in `wanted` is clear gets -Infinity. A block of only such gets no bounds, and is not read.
 */
export function boundCodes(
  file: PagedFile,
  at: u32,
  rows: i32,
  blocks: i32,
  wanted: usize,
  tables: usize,
  terms: Terms,
  bounds: usize,
  greatest: usize,
): void {
  for (let block = 0; block < blocks; block++, at += CODE_HEADER_BYTES + rows * CODE_BLOCK) {
    const mask = i32(load<u16>(wanted + (block << 1)));
    if (mask === 0) {
      store<f32>(greatest + (block << 2), -Infinity);
      continue;
    }
    // Eight entries of five bits add up within a byte. Pairs of bytes are then summed as they stand, and parted below.
    let pairs = i16x8.splat(0);
    let odd = i16x8.splat(0);
    for (let first = 0, table = tables; first < rows; first += RUN) {
      let row = file.at(at + CODE_HEADER_BYTES + first * CODE_BLOCK);
      for (const end = row + min(RUN, rows - first) * CODE_BLOCK; row < end; row += 64, table += 128) {
        const next = changetype<Tables>(table);
        const two = i8x16.add(next.lookUp(row, 0), next.lookUp(row, 1));
        const four = i8x16.add(two, i8x16.add(next.lookUp(row, 2), next.lookUp(row, 3)));
        pairs = i16x8.add(pairs, four);
        odd = i16x8.add(odd, i16x8.shr_u(four, 8));
      }
    }
    const even = i16x8.sub(pairs, i16x8.shl(odd, 8));
    const low = v128.shuffle<u16>(even, odd, 0, 8, 1, 9, 2, 10, 3, 11);
    const high = v128.shuffle<u16>(even, odd, 4, 12, 5, 13, 6, 14, 7, 15);
    const header = file.at(at);
    const out = bounds + block * CODE_BLOCK * 4;
    let most = terms.bound(i32x4.extend_low_i16x8_u(low), header, mask, out);
    most = f32x4.pmax(most, terms.bound(i32x4.extend_high_i16x8_u(low), header + 16, mask >> 4, out + 16));
    most = f32x4.pmax(most, terms.bound(i32x4.extend_low_i16x8_u(high), header + 32, mask >> 8, out + 32));
    most = f32x4.pmax(most, terms.bound(i32x4.extend_high_i16x8_u(high), header + 48, mask >> 12, out + 48));
    most = f32x4.pmax(most, v128.shuffle<f32>(most, most, 2, 3, 0, 1));
    most = f32x4.pmax(most, v128.shuffle<f32>(most, most, 1, 0, 3, 2));
    store<f32>(greatest + (block << 2), f32x4.extract_lane(most, 0));
  }
}

/** The product of a draft's levels and a query of 16-bit integers. Of each 32 of those, every fourth comes first, and so on. */
export function draftProduct(query: usize, levels: usize, dimensions: i32): i32 {
  const nibble = i16x8.splat(15);
  let sum = i32x4.splat(0);
  for (const end = levels + (dimensions >> 1); levels < end; levels += 16, query += 64) {
    const packed = v128.load(levels);
    const first = i32x4.dot_i16x8_s(v128.and(packed, nibble), v128.load(query));
    const second = i32x4.dot_i16x8_s(v128.and(i16x8.shr_u(packed, 4), nibble), v128.load(query, 16));
    const third = i32x4.dot_i16x8_s(v128.and(i16x8.shr_u(packed, 8), nibble), v128.load(query, 32));
    const fourth = i32x4.dot_i16x8_s(i16x8.shr_u(packed, 12), v128.load(query, 48));
    sum = i32x4.add(sum, i32x4.add(i32x4.add(first, second), i32x4.add(third, fourth)));
  }
  sum = i32x4.add(sum, v128.shuffle<i32>(sum, sum, 2, 3, 0, 1));
  return i32x4.extract_lane(sum, 0) + i32x4.extract_lane(sum, 1);
}

// The rest compare a query of doubles with a vector of floats, in 64 bits. Both are padded with zeros to a multiple of 4.

@unmanaged
class Floats {
  @inline
  twoAt(index: i32): v128 {
    return f64x2.promote_low_f32x4(v128.load64_zero(changetype<usize>(this) + (index << 2)));
  }
}

function total(a: v128, b: v128): f64 {
  const sum = f64x2.add(a, b);
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

export function dotProduct(query: usize, vector: Floats, dimensions: i32): f64 {
  let a = f64x2.splat(0);
  let b = f64x2.splat(0);
  for (let i = 0; i < dimensions; i += 4) {
    a = f64x2.add(a, f64x2.mul(vector.twoAt(i), v128.load(query + (i << 3))));
    b = f64x2.add(b, f64x2.mul(vector.twoAt(i + 2), v128.load(query + (i << 3), 16)));
  }
  return total(a, b);
}

export function squaredDistance(query: usize, vector: Floats, dimensions: i32): f64 {
  let a = f64x2.splat(0);
  let b = f64x2.splat(0);
  for (let i = 0; i < dimensions; i += 4) {
    const first = f64x2.sub(vector.twoAt(i), v128.load(query + (i << 3)));
    const second = f64x2.sub(vector.twoAt(i + 2), v128.load(query + (i << 3), 16));
    a = f64x2.add(a, f64x2.mul(first, first));
    b = f64x2.add(b, f64x2.mul(second, second));
  }
  return total(a, b);
}

export function squaredLength(vector: Floats, dimensions: i32): f64 {
  let a = f64x2.splat(0);
  let b = f64x2.splat(0);
  for (let i = 0; i < dimensions; i += 4) {
    const first = vector.twoAt(i);
    const second = vector.twoAt(i + 2);
    a = f64x2.add(a, f64x2.mul(first, first));
    b = f64x2.add(b, f64x2.mul(second, second));
  }
  return total(a, b);
}
