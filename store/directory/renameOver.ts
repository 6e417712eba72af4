import { renameSync } from 'node:fs';
import { hasCode } from './storageError.js';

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
