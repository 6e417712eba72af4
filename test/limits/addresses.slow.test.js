import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { WHOLE } from '../package/bundled/expected.js';
import { testFolder } from '../support/folders.js';

const pathOf = (path) => fileURLToPath(new URL(path, import.meta.url));

function under(gigabytes, args, env) {
  const command = `ulimit -v ${gigabytes * 1_000_000} && exec "$@"`;
  return spawnSync('sh', ['-c', command, 'sh', process.execPath, ...args], {
    env: { ...process.env, FOLDER: testFolder(), ...env },
    encoding: 'utf8',
  });
}

describe.runIf(process.platform === 'linux')('under ulimit -v', () => {
  const program = [pathOf('../package/bundled/main.js')];

  test.for([16, 24])('of %i GB, all is done on one thread', (gigabytes) => {
    const { stdout, stderr, status } = under(gigabytes, program);
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toEqual(WHOLE);
    expect(stderr).toMatch(/CallaWarning: ulimit -v allows this process \d+ GB of addresses, so Calla works on one/);
  });

  test('of 8 GB, the command names the cause, and a remedy that works', () => {
    const folder = testFolder();
    writeFileSync(join(folder, 'towns.csv'), 'id,name\n1,Bonn\n');
    const load = [pathOf('../../dist/gateway/cli/main.js'), 'index', 'towns', join(folder, 'towns.csv')];
    const refused = under(8, [...load, '--data', folder]);
    expect(refused.status).toBe(1);
    expect(refused.stderr).toMatch(/^LIMIT +ulimit -v allows this process 8 GB/);

    const [, NODE_OPTIONS] = /NODE_OPTIONS=([\w-]+)/.exec(refused.stderr);
    const { stdout, stderr } = under(8, program, { NODE_OPTIONS });
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual(WHOLE);
  });
});
