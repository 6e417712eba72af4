import { renameSync } from 'node:fs';
import { mkdir, open, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { hasCode, isInUse } from './Directory.js';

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

/** Writes a small file atomically and durably. It makes the folder if that is missing. */
export async function replaceFile(folder: string, name: string, text: string): Promise<void> {
  const temporary = join(folder, `.${crypto.randomUUID()}`);
  try {
    if (await mkdir(folder, { recursive: true })) await syncFolder(dirname(folder));
    await writeFile(temporary, text, { flush: true });
    renameOver(temporary, join(folder, name));
    await syncFolder(folder);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error;
  }
}

const LONGEST_PAUSE_MS = 512;

/** Windows refuses to replace a file while a reader or a virus scanner has it open, so there this waits a second. */
export function renameOver(from: string, to: string): void {
  for (let pauseMs = 1; ; pauseMs *= 2) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (!isInUse(error) || pauseMs > LONGEST_PAUSE_MS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
    }
  }
}
