import { open } from 'node:fs/promises';
import { hasCode } from './storageError.js';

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
