import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openIndex } from '#dist/gateway/library.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { cases, corpora } from './cases/requests.js';
import { runCapped } from './runCapped.js';

const RUN = fileURLToPath(new URL('cases/request.mjs', import.meta.url));
const BATCH = 500;
const MOST_MS = 300_000;

/** Makes a corpus of the size that suits the heap, and runs those of its cases that are `wanted`, each in a process. */
export function requestCases(corpus, heapMb, wanted = /./) {
  describe(`with ${corpus} documents and a heap of ${heapMb} MB`, () => {
    const folder = temporaryFolder();
    const { schema, count, document } = corpora[corpus];
    afterAll(() => removeFolder(folder));
    beforeAll(async () => {
      const index = await openIndex(join(folder, corpus), { schema });
      for (let from = 0; from < count(heapMb); from += BATCH) {
        await index.put(Array.from({ length: Math.min(BATCH, count(heapMb) - from) }, (_, i) => document(from + i)));
      }
      await index.close();
    }, MOST_MS);

    test.each(Object.keys(cases[corpus]).filter((name) => wanted.test(name)))(
      '%s',
      async (name) => {
        const { status, stderr } = await runCapped([RUN, corpus, name, folder], { heapMb, timeout: MOST_MS });
        expect(status, stderr.slice(0, 2000)).toBe(0);
      },
      MOST_MS,
    );
  });
}
