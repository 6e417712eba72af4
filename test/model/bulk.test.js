import { join } from 'node:path';
import { onTestFinished, test, vi } from 'vitest';
import { OfflineWriter, openIndex } from '../../gateway/library.js';
import { testFolder } from '../support/folders.js';
import { runs, seeded } from '../support/seed.js';
import { expectAgreement } from './expectAgreement.js';
import { Model } from './Model.js';
import { randomDocument } from './random/randomDocument.js';
import { randomRequest } from './random/randomRequest.js';
import { NOW, SCHEMA } from './schema.js';

vi.setSystemTime(NOW);

/** Enough for every column to have many blocks. */
const DOCUMENTS = 3000;

/** In order of time, as logs are, so that blocks differ in their bounds. Some ids repeat. */
function documentsByTime(random) {
  const idOf = (n) => `d${random.chance(0.1) ? random.below(DOCUMENTS) : n}`;
  const timeOf = ({ at }) => Date.parse([at].flat()[0]) || 0;
  return random.list(DOCUMENTS, (n) => randomDocument(random, idOf(n))).sort((a, b) => timeOf(a) - timeOf(b));
}

test('thousands of documents, loaded by workers and then merged, answer as the model', async () => {
  const path = join(testFolder(), 'index');
  const random = seeded();
  const documents = documentsByTime(random);
  const model = new Model(SCHEMA).put(documents);

  const writer = await OfflineWriter.open(path, { schema: SCHEMA, shards: 2, workers: 2, segmentSize: 300_000 });
  await writer.addLines([Buffer.from(documents.map((document) => JSON.stringify(document)).join('\n'))], {
    file: 'input',
  });
  await writer.commit();

  const index = await openIndex(path);
  onTestFinished(() => index.close());
  for (let n = 0; n < runs(15); n++) await expectAgreement(index, model, randomRequest(random));
  await index.merge();
  for (let n = 0; n < runs(15); n++) await expectAgreement(index, model, randomRequest(random));
});
