import { setTimeout } from 'node:timers/promises';
import { CallaError } from '../../grammar/CallaError.js';
import type { Directory, Lock } from './Directory.js';

const DEFAULT_LOCK_TIMEOUT_MS = 3000;
const RETRY_MS = 20;

export async function takeLock(directory: Directory, timeoutMs = DEFAULT_LOCK_TIMEOUT_MS): Promise<Lock> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const lock = directory.tryLock();
    if (lock !== undefined) return lock;
    const remaining = deadline - performance.now();
    if (remaining <= 0) {
      throw new CallaError(
        'LOCKED',
        `Another writer has ${directory.location}, and did not let go within ${timeoutMs} ms. ` +
          'Close it, raise lockTimeoutMs, or open the index with readOnly.',
      );
    }
    await setTimeout(Math.min(RETRY_MS, remaining));
  }
}
