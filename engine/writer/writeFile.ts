import { ByteBuffer } from '../storage/ByteBuffer.js';
import type { Directory, WritableFile } from '../storage/Directory.js';
import type { ByteSink } from '../storage/files.js';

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
  let pending = new ByteBuffer();
  let file: WritableFile | undefined;
  try {
    write({
      write: (bytes) => {
        if (directory === undefined || pending.length + bytes.length <= (file ? WRITE_BYTES : smallFileBytes)) {
          pending.write(bytes);
          return;
        }
        file ??= directory.create(name);
        if (pending.length > 0) file.write(pending.bytes);
        file.write(bytes);
        pending = new ByteBuffer();
      },
    });
    if (file === undefined) return { name, bytes: pending.trim() };
    if (pending.length > 0) file.write(pending.bytes);
    return { name };
  } finally {
    file?.close();
  }
}
