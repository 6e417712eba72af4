import { fstatSync, statSync } from 'node:fs';

/**
 * Tells the file or folder behind a path or a descriptor from any that takes its name, for as long as it stays open.
 * Undefined if there is none.
 */
export function identityOf(file: string | number): string | undefined {
  // Windows and some network file systems number their files past 2^53.
  const options = { bigint: true, throwIfNoEntry: false } as const;
  const stats = typeof file === 'number' ? fstatSync(file, options) : statSync(file, options);
  return stats && `${stats.dev}:${stats.ino}`;
}
