import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Version 0.1: segment format 1, commit format 1 and shard protocol 1. */
const RELEASE = 'f20ca53';

/** Builds the release from its commit in `folder`, with the dependencies that are installed here. Gives its command. */
export async function buildRelease(folder) {
  const run = (cwd, ...command) => promisify(execFile)(command[0], command.slice(1), { cwd });
  await run(ROOT, 'git', 'archive', '--output', join(folder, 'release.tar'), RELEASE);
  await run(folder, 'tar', 'xf', 'release.tar');
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  for (const script of [
    ['engine/kernels/compile.mjs'],
    ['grammar/lql/copyChevrotain.mjs'],
    ['node_modules/typescript/bin/tsc', '--noCheck', '--declaration', 'false'],
  ]) {
    await run(folder, process.execPath, ...script);
  }
  return join(folder, 'dist/gateway/cli/main.js');
}
