import { isShortOfAddresses } from '../../engine/kernels/heap.js';
import { Deletions } from '../../engine/segment/Deletions.js';
import { ownRequire } from '../threads/packageFiles.js';
import * as plainRoaring from './plainRoaring.js';

interface Bitmap {
  addMany(values: Uint32Array): unknown;
  serialize(format: 'portable'): Uint8Array;
  toUint32Array(): Uint32Array;
  /** WebAssembly's memory is freed by hand. */
  dispose?(): unknown;
}

export interface RoaringLibrary {
  RoaringBitmap32: { new (): Bitmap; deserialize(bytes: Uint8Array, format: 'portable'): Bitmap };
}

let loaded: RoaringLibrary | undefined;

/** The addon if it is installed, else the same library in WebAssembly. An index without deletions loads neither. */
function roaring(preferAddon: boolean): RoaringLibrary {
  if (isShortOfAddresses) return plainRoaring;
  if (loaded !== undefined) return loaded;
  const require = ownRequire();
  try {
    loaded = require(preferAddon ? 'roaring' : 'roaring-wasm') as RoaringLibrary;
  } catch {
    loaded = require('roaring-wasm') as RoaringLibrary;
  }
  return loaded;
}

/** Roaring's portable format. */
export function encodeDeletions(deletions: Deletions, library = roaring(true)): Uint8Array {
  const { buffer, byteOffset, length } = deletions.docs();
  const bitmap = new library.RoaringBitmap32();
  try {
    bitmap.addMany(new Uint32Array(buffer, byteOffset, length));
    return bitmap.serialize('portable');
  } finally {
    bitmap.dispose?.();
  }
}

/**
 * Damaged bytes can crash the process: pass only what a checksum has vouched for.
 * A process that only reads uses WebAssembly, and so loads no addon.
 */
export function decodeDeletions(bytes: Uint8Array, library = roaring(false)): Deletions {
  const bitmap = library.RoaringBitmap32.deserialize(bytes, 'portable');
  try {
    return Deletions.NONE.with(bitmap.toUint32Array());
  } finally {
    bitmap.dispose?.();
  }
}
