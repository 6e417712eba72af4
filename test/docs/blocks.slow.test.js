import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { workspace } from '../gateway/cli/calla.js';
import { startGateway } from '../support/gateway.js';
import { blocksOf, PAGES } from './pages.js';
import { RUNNERS } from './runners.js';
import { writeSamples } from './writeSamples.js';

/** Output, diagrams, and the templates of other programs. */
const NOT_CODE = ['', 'text', 'go-html-template'];
const SECRETS = ['APP_KEY', 'ARCHIVE_KEY', 'LOADER_KEY', 'SHOP_KEY', 'OPENSEARCH_PASSWORD'];

const work = workspace();
const samples = join(work.cwd, 'samples');
const env = {
  ...work.env,
  ...Object.fromEntries(SECRETS.map((name) => [name, `the-secret-of-${name}`])),
  PORT: '0',
  no_proxy: '127.0.0.1',
};
beforeAll(() => writeSamples(samples, env));

test('every block is in a language that is run, and few are skipped', () => {
  const blocks = PAGES.flatMap(blocksOf).filter(({ language }) => !NOT_CODE.includes(language));
  expect(blocks.filter(({ language, skip }) => !skip && !(language in RUNNERS))).toEqual([]);
  expect(blocks.filter(({ skip }) => skip).length).toBeLessThan(blocks.length / 8);
});

for (const page of PAGES) {
  const blocks = blocksOf(page).filter(({ language, skip }) => !skip && language in RUNNERS);
  if (blocks.length === 0) continue;

  describe(page, () => {
    const reader = { folder: join(work.cwd, page), env };
    beforeAll(async () => {
      cpSync(samples, reader.folder, { recursive: true });
      // The README's reader starts with no index.
      if (page === 'README.md') rmSync(join(reader.folder, 'calla-data'), { recursive: true });
      reader.gateway = await startGateway({ data: join(reader.folder, 'calla-data') });
    });
    afterAll(() => reader.gateway.close());

    for (const { language, text } of blocks) {
      const opening = text.replace(/\s+/g, ' ').slice(0, 60);
      test(`${language}: ${opening}`, { timeout: 120_000 }, () => RUNNERS[language](text, reader));
    }
  });
}
