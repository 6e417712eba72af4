import type { ReadableFile } from '../../engine/segment/files.js';
import { damagedFile } from './storageError.js';

/** Bytes in memory, read as a file. */
export class MemoryFile implements ReadableFile {
  readonly size: number;

  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
  ) {
    this.size = bytes.length;
  }

  read(into: Uint8Array, position: number): void {
    checkRange(this, into, position);
    into.set(this.bytes.subarray(position, position + into.length));
  }

  close(): void {}
}

export function checkRange(file: ReadableFile, into: Uint8Array, position: number): void {
  if (position < 0 || position + into.length > file.size) throw damagedFile(file.name, 'it ends too soon');
}

export function readRange(file: ReadableFile, start = 0, end = file.size): Buffer {
  const bytes = Buffer.allocUnsafeSlow(end - start);
  file.read(bytes, start);
  return bytes;
}
