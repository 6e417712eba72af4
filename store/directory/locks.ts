import { closeSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { CallaError } from '../../grammar/CallaError.js';
import { attempt, type Lock } from './Directory.js';
import { identityOf } from './identityOf.js';

interface LockAddon {
  tryLock(descriptor: number): boolean;
}

/** Takes the operating system's lock on `path`, which it frees when the process dies. The holder may delete the file. */
export function lockFile(path: string): Required<Lock> | undefined {
  const addon = loadAddon();
  return attempt('lock', path, () => {
    // Windows will not lock a file that is open only for appending.
    const descriptor = openSync(path, 'a+');
    let lock: Required<Lock> | undefined;
    try {
      const identity = identityOf(descriptor);
      // A lock on a file that has been deleted, as by its last holder, keeps nobody out.
      const isHeld = (): boolean => attempt('lock', path, () => identityOf(path) === identity);
      if (addon.tryLock(descriptor) && isHeld()) lock = { isHeld, release: () => closeSync(descriptor) };
    } finally {
      if (lock === undefined) closeSync(descriptor);
    }
    return lock;
  });
}

/** Loaded here and not by an import, so that reading an index needs no addon. */
function loadAddon(): LockAddon {
  try {
    return createRequire(import.meta.url)('fs-native-extensions');
  } catch (cause) {
    throw new CallaError(
      'UNSUPPORTED',
      'Writing needs the file lock of fs-native-extensions, which did not load. Install it, or open the index with readOnly.',
      { cause },
    );
  }
}
