import { setImmediate } from 'node:timers/promises';
import { ByteWriter } from '../../engine/segment/file/ByteWriter.js';
import type { ByteSink, ReadableFile } from '../../engine/segment/files.js';
import type { Directory, WritableFile } from '../directory/Directory.js';
import type { FileNamer } from './fileNames.js';

const WRITE_BYTES = 256 << 10;

/** A new file: in the directory, not yet synced, or else in `bytes`. */
export interface WrittenFile {
  name: string;
  bytes?: Uint8Array;
}

/** Where new files go. A thread that cannot reach the directory has none, and hands all its files back as bytes. */
export interface Destination {
  directory: Directory | undefined;
  /** A file of up to this size stays in memory, to travel inside the commit file. */
  smallFileBytes: number;
}

export function writeFile(to: Destination, name: string, write: (sink: ByteSink) => void): WrittenFile {
  const { directory, smallFileBytes } = to;
  const pending = new ByteWriter();
  let file: WritableFile | undefined;
  try {
    write({
      write: (bytes) => {
        if (directory === undefined || pending.length + bytes.length <= (file ? WRITE_BYTES : smallFileBytes)) {
          pending.append(bytes);
          return;
        }
        file ??= directory.create(name);
        if (pending.length > 0) file.write(pending.contents());
        file.write(bytes);
        pending.length = 0;
      },
    });
    if (file === undefined) return { name, bytes: pending.trimmed() };
    if (pending.length > 0) file.write(pending.contents());
    return { name };
  } finally {
    file?.close();
  }
}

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
