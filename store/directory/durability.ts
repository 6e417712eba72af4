import { renameSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { hasCode } from './Directory.js';

export async function syncPath(path: string, flags = 'r+'): Promise<void> {
  const handle = await open(path, flags);
  await handle.sync().finally(() => handle.close());
}

/** Makes the names in a folder durable, on the systems that have a way to. Shared folders often have none. */
export async function syncFolder(path: string): Promise<void> {
  // Windows flushes only what is open for writing, and no other system opens a folder so.
  const isWindows = process.platform === 'win32';
  const refusals = ['EINVAL', 'ENOTSUP', ...(isWindows ? ['EPERM', 'EISDIR', 'EBUSY'] : [])];
  await syncPath(path, isWindows ? 'r+' : 'r').catch((error: unknown) => {
    if (!refusals.some((code) => hasCode(error, code))) throw error;
  });
}

const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const LONGEST_PAUSE_MS = 512;

/** Windows refuses to replace a file while a reader or a virus scanner has it open, so there this waits a second. */
export function renameOver(from: string, to: string): void {
  for (let pauseMs = 1; ; pauseMs *= 2) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      const isInUse = process.platform === 'win32' && IN_USE.some((code) => hasCode(error, code));
      if (!isInUse || pauseMs > LONGEST_PAUSE_MS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
    }
  }
}
