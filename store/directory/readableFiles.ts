import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { ReadableFile } from '../../engine/segment/files.js';
import { CallaError } from '../../grammar/CallaError.js';
import { attempt, damagedFile, storageError } from './Directory.js';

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

/** A file of the operating system, read by position. */
export class DiskFile implements ReadableFile {
  private closed = false;

  /** With `borrowed`, the descriptor is another thread's, and `close` leaves it open. */
  constructor(
    readonly name: string,
    readonly size: number,
    readonly descriptor: number,
    private readonly borrowed = false,
  ) {}

  static open(path: string): DiskFile {
    const descriptor = attempt('open', path, () => openSync(path, 'r'));
    try {
      return new DiskFile(path, fstatSync(descriptor).size, descriptor);
    } catch (error) {
      closeSync(descriptor);
      throw storageError(error, 'open', path);
    }
  }

  read(into: Uint8Array, position: number): void {
    // The number of a closed descriptor may already stand for another file.
    if (this.closed) throw new CallaError('CLOSED', `${this.name} was read after it was closed.`);
    checkRange(this, into, position);
    try {
      for (let done = 0; done < into.length; ) {
        const count = readSync(this.descriptor, into, done, Math.min(into.length - done, 1 << 30), position + done);
        if (count === 0) throw damagedFile(this.name, 'it ends too soon');
        done += count;
      }
    } catch (error) {
      throw storageError(error, 'read', this.name);
    }
  }

  isUnlinked(): boolean {
    return attempt('read', this.name, () => fstatSync(this.descriptor).nlink === 0);
  }

  close(): void {
    if (!this.closed && !this.borrowed) closeSync(this.descriptor);
    this.closed = true;
  }
}

/** The first bytes of a file as Latin-1, by which its kind can be told. */
export function signatureOf(path: string): string {
  const file = DiskFile.open(path);
  try {
    return readRange(file, 0, Math.min(file.size, 16)).toString('latin1');
  } finally {
    file.close();
  }
}
