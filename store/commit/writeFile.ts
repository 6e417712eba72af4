import { setImmediate } from 'node:timers/promises';
import { ByteWriter } from '../../engine/segment/file/ByteWriter.js';
import type { ByteSink, ReadableFile } from '../../engine/segment/files.js';
import type { Directory, WritableFile } from '../directory/Directory.js';
import { readRange } from '../directory/readableFiles.js';

export const DEFAULT_SMALL_FILE_BYTES = 64 << 10;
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

/** Lets other work run between them. */
export async function* chunksOf(file: ReadableFile): AsyncGenerator<Uint8Array> {
  for (let position = 0; position < file.size; position += CHUNK_BYTES) {
    yield readRange(file, position, Math.min(position + CHUNK_BYTES, file.size));
    await setImmediate();
  }
}

/** Makes a file, and syncs it. */
export async function writeChunks(chunks: AsyncIterable<Uint8Array>, to: Directory, name: string): Promise<void> {
  const file = to.create(name);
  try {
    for await (const chunk of chunks) file.write(chunk);
    await file.sync();
  } finally {
    file.close();
  }
}
