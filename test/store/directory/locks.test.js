import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LockedDirectory } from '../../../store/directory/LockedDirectory.js';
import { lockFile } from '../../../store/directory/locks.js';
import { testFolder } from '../../support/folders.js';
import { failure, open, temporaryPath } from '../support.js';

const require = createRequire(import.meta.url);
const inProcess = (code, ...args) =>
  execFileSync(process.execPath, ['--input-type=module', '-e', code, ...args], { encoding: 'utf8' }).trim();

test("the lock excludes the release's, which is the package's own tryLock, and is excluded by it", () => {
  const { tryLock } = require('fs-native-extensions');
  const path = join(testFolder(), 'write.lock');
  const descriptor = openSync(path, 'a+');
  const ours = lockFile(path);
  expect(tryLock(descriptor)).toBe(false);
  ours.release();
  expect(tryLock(descriptor)).toBe(true);
  expect(lockFile(path)).toBeUndefined();
  closeSync(descriptor);
});

test.runIf(process.platform === 'linux')("on Alpine, where the package's own loader finds no build, it locks", () => {
  const code = `
    import fs from 'node:fs';
    import { lockFile } from '#dist/store/directory/locks.js';
    const { existsSync } = fs;
    fs.existsSync = (path) => path === '/etc/alpine-release' || existsSync(path);
    const refusal = await import('fs-native-extensions').catch(({ code }) => code);
    console.log(refusal, lockFile(process.argv[1]).isHeld(), lockFile(process.argv[1]));`;
  expect(inProcess(code, join(testFolder(), 'write.lock'))).toBe('ADDON_NOT_FOUND true undefined');
});

const MUSL = `/lib/ld-musl-${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}.so.1`;

test.runIf(existsSync(MUSL) || process.env.CALLA_REQUIRE_SERVICES)(
  "musl's loader finds all of the addon's needs but Node's own",
  () => {
    const addon = require.resolve(`fs-native-extensions/prebuilds/linux-${process.arch}/fs-native-extensions.node`);
    const lacks = spawnSync(MUSL, ['--list', addon], { encoding: 'utf8' }).stderr.trim().split('\n');
    expect(lacks.length).toBeGreaterThan(10);
    expect(lacks.filter((line) => !/: (napi|uv)_\w+: symbol not found$/.test(line))).toEqual([]);
  },
);

test('an index that this process has open says so, also to modules that were loaded again', async () => {
  const path = temporaryPath();
  const first = await open(path);
  const again = await import('../../../store/directory/LockedDirectory.ts');
  expect(again.LockedDirectory).not.toBe(LockedDirectory);
  const inUse = failure('LOCKED', /^This process already has .* globalThis/);
  await expect(open(path, { lockTimeoutMs: 0 })).rejects.toMatchObject(inUse);
  await expect(again.LockedDirectory.take(first.directory, 0)).rejects.toMatchObject(inUse);

  await first.close();
  const another = lockFile(join(path, 'write.lock'));
  await expect(open(path, { lockTimeoutMs: 0 })).rejects.toMatchObject(failure('LOCKED', 'Another writer has'));
  another.release();
});
