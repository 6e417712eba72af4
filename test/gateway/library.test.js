import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

test('importing the library loads no package, and none of the slow parts of Node that a search does without', () => {
  const script = `
    import { createRequire } from 'node:module';
    await import('calla-search');
    const packages = Object.keys(createRequire(process.cwd() + '/').cache);
    const before = [...process.moduleLoadList];
    await import('node:https');
    console.log(JSON.stringify({ packages, before, after: process.moduleLoadList }));
  `;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', script]);
  const { packages, before, after } = JSON.parse(output);
  const slow = (names) => names.filter((name) => /^NativeModule (https?|tls|child_process|.*undici)$/.test(name));
  expect(packages).toEqual([]);
  expect(slow(before)).toEqual([]);
  expect(slow(after)).toContain('NativeModule https');
});

test('a search through the library loads nothing that only a server needs', () => {
  const script = `
    import { createRequire } from 'node:module';
    import { openIndex } from 'calla-search';
    const index = await openIndex();
    await index.put({ id: 'a', title: 'Dune' });
    const { total } = await index.search('dune');
    const loaded = () => Object.keys(createRequire(process.cwd() + '/').cache).join();
    const before = loaded();
    await (await import('calla-search')).createGateway({ data: 'unused' }).close();
    console.log(JSON.stringify({ total, before, after: loaded() }));
    await index.close();
  `;
  const { total, before, after } = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script]));
  expect(total).toBe(1);
  for (const name of ['graphql', 'pino', 'prom-client']) {
    expect(before).not.toContain(name);
    expect(after).toContain(name);
  }
  expect(after).not.toContain('@opensearch-project');
});
