import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LETTERS } from '../../store/embedders/embeddingServer.js';
import { workspace } from './calla.js';

const { cwd, run, ok, json, write } = workspace();
const notes = write('notes.csv', 'id,title,body\n1,aaa,a\n2,bbb,b\n3,ccc,c\n');

test('--embed and an embedder beside the config take a file to search by meaning', async () => {
  expect((await run('index', 'notes', notes, '--embed', 'title')).stderr).toContain('--embed needs an embedder');
  mkdirSync(join(cwd, 'settings'));
  copyFileSync(LETTERS, join(cwd, 'settings/letters.mjs'));
  const embedders = { here: { module: './letters.mjs' }, aside: { module: './letters.mjs', worker: true } };
  const config = ['--config', write('settings/calla.json', JSON.stringify({ embedders }))];
  const index = (...flags) => ['index', 'notes', notes, ...config, ...flags];

  expect((await run(...index('--embed', 'title'))).stderr).toContain('here, aside');
  expect((await run(...index('--embed', 'titel', '--embedder', 'here'))).stderr).toMatch(/"titel" to embed.*"title"/s);
  expect(await ok(...index('--embed', 'title,body', '--embedder', 'aside'))).toContain('from title, body; by letters');
  await ok('index', 'notes', write('more.csv', 'id,title,body\n4,ddd,d\n'), ...config);
  const nearest = async (text) => (await json('search', 'notes', `nearest(meaning, "${text}")`, ...config)).hits[0].id;
  expect([await nearest('b'), await nearest('d')]).toEqual(['2', '4']);

  expect((await run(...index('--replace', '--embed', 'title', '--embedder', 'here'))).stderr).not.toContain('dropped');
  expect((await run(...index('--replace'))).stderr).toMatch(/dropped the field "meaning".* --embed title\./);
});
