import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A new folder, which the caller removes. */
export const temporaryFolder = () => mkdtempSync(join(tmpdir(), 'calla-'));

export const removeFolder = (folder) => rmSync(folder, { recursive: true, force: true });

/** A new folder that is removed after the test, and after whatever the test opens later has been closed. */
export function testFolder() {
  const folder = temporaryFolder();
  onTestFinished(() => removeFolder(folder));
  return folder;
}
