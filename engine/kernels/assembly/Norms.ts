import { arrayLowerBound, arrayValue } from './columns';
import { PagedFile } from './PagedFile';

/** A field's lengths in one segment, as one byte each, and what BM25 makes of each byte. */
@unmanaged
export class Norms {
  file!: PagedFile;
  /** One byte for each document; or 0 in a field that few have, whose lengths are looked up in its column. */
  bytes: u32;
  lengths: u32;
  owners: u32;
  count: i32;

  /** 256 floats: `1 / (k1 · (1 − b + b · L / avg))`. */
  @inline
  get inverses(): usize {
    return changetype<usize>(this) + 32;
  }

  @inline
  inverse(doc: i32): f32 {
    const norm = this.bytes === 0 ? this.lookUp(doc) : i32(load<u8>(this.file.at(this.bytes + doc)));
    return load<f32>(this.inverses + (norm << 2));
  }

  lookUp(doc: i32): i32 {
    const index = this.owners === 0 ? doc : arrayLowerBound(this.file, this.owners, this.count, f64(doc));
    const rest = i32(arrayValue(this.file, this.lengths, index)) - 24;
    if (rest < 8) return rest + 24;
    const shift = 28 - clz(rest);
    return 24 + (((rest >> shift) & 7) | ((shift + 1) << 3));
  }
}

const LENGTHS = memory.data(256 << 2, 16);
for (let norm = 0; norm < 256; norm++) {
  const length = norm < 32 ? i64(norm) : 24 + (i64((norm & 7) | 8) << i64(((norm - 24) >> 3) - 1));
  store<f32>(LENGTHS + (norm << 2), f32(length));
}

export function openNorms(
  norms: Norms,
  file: PagedFile,
  bytes: u32,
  lengths: u32,
  owners: u32,
  count: i32,
  k1: f32,
  b: f32,
  average: f32,
): void {
  norms.file = file;
  norms.bytes = bytes;
  norms.lengths = lengths;
  norms.owners = owners;
  norms.count = count;
  for (let at = 0; at < 256 << 2; at += 16) {
    const relative = f32x4.div(f32x4.mul(f32x4.splat(b), v128.load(LENGTHS + at)), f32x4.splat(average));
    const norm = f32x4.mul(f32x4.splat(k1), f32x4.add(f32x4.splat(1 - b), relative));
    v128.store(norms.inverses + at, f32x4.div(f32x4.splat(1), norm));
  }
}
