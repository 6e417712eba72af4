import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { testFolder } from '../support/folders.js';
import { cases as documents } from './cases/documents.js';
import { cases as indexes } from './cases/indexes.js';
import { runCapped } from './runCapped.js';

const RUN = fileURLToPath(new URL('cases/run.mjs', import.meta.url));

describe.each(Object.entries({ documents, indexes }))('%s', (module, cases) => {
  test.each(Object.entries(cases))('%s', async (name, { heapMb }) => {
    const { status, stderr } = await runCapped([RUN, `./${module}.js`, name, testFolder()], { heapMb });
    expect(status, stderr.slice(0, 2000)).toBe(0);
  });
});
