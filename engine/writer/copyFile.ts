import { setImmediate } from 'node:timers/promises';
import type { FileNamer } from '../commit/fileNames.js';
import type { Directory } from '../storage/Directory.js';
import type { ReadableFile } from '../storage/files.js';

const CHUNK_BYTES = 1 << 20;

/** Copies a file into a directory. It gets its name, in place of any file that has it, once it is whole and synced. */
export async function copyFile(source: ReadableFile, to: Directory, name: string, namer: FileNamer): Promise<void> {
  const temporary = namer.next('tmp');
  const copy = to.create(temporary);
  try {
    const buffer = new Uint8Array(Math.min(CHUNK_BYTES, source.size));
    for (let position = 0; position < source.size; position += CHUNK_BYTES) {
      const chunk = buffer.subarray(0, source.size - position);
      source.read(chunk, position);
      copy.write(chunk);
      await setImmediate();
    }
    await copy.sync();
  } finally {
    copy.close();
  }
  to.rename(temporary, name);
}
