import { closeSync, openSync } from 'node:fs';
import { CallaError } from '../../grammar/CallaError.js';
import { ownRequire } from '../threads/packageFiles.js';
import { attempt, hasCode, type Lock } from './Directory.js';
import { identityOf } from './identityOf.js';

interface LockAddon {
  /** A length of 0 is the whole file. Throws `EAGAIN` if it is taken. */
  tryLock(descriptor: number, offset: number, length: number, exclusive: boolean): void;
}

let loaded: LockAddon | undefined;

/** Takes the operating system's lock on `path`, which it frees when the process dies. The holder may delete the file. */
export function lockFile(path: string): Required<Lock> | undefined {
  loaded ??= loadAddon();
  const addon = loaded;
  return attempt('lock', path, () => {
    // Windows will not lock a file that is open only for appending.
    const descriptor = openSync(path, 'a+');
    let lock: Required<Lock> | undefined;
    try {
      const identity = identityOf(descriptor);
      // A lock on a file that has been deleted, as by its last holder, keeps nobody out.
      const isHeld = (): boolean => attempt('lock', path, () => identityOf(path) === identity);
      if (tryLock(addon, descriptor) && isHeld()) lock = { isHeld, release: () => closeSync(descriptor) };
    } finally {
      if (lock === undefined) closeSync(descriptor);
    }
    return lock;
  });
}

function tryLock(addon: LockAddon, descriptor: number): boolean {
  try {
    addon.tryLock(descriptor, 0, 0, true);
    return true;
  } catch (error) {
    if (hasCode(error, 'EAGAIN')) return false;
    throw error;
  }
}

/**
 * Loaded here and not by an import, so that reading an index needs no addon. It is named by its file, since on Alpine
 * the package's own loader looks for a build for musl. There is none, and the one for Linux uses nothing that musl lacks.
 */
function loadAddon(): LockAddon {
  const system = `${process.platform}-${process.arch}`;
  try {
    return ownRequire()(`fs-native-extensions/prebuilds/${system}/fs-native-extensions.node`);
  } catch (cause) {
    throw new CallaError(
      'UNSUPPORTED',
      `Writing needs the file lock of fs-native-extensions, which did not load on ${system}. Install it, or open the index with readOnly.`,
      { cause },
    );
  }
}
