import { expect, onTestFinished, test, vi } from 'vitest';
import { openIndex } from '../../gateway/library.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { expectAgreement } from './expectAgreement.js';
import { Model } from './Model.js';
import { randomDocument } from './random/randomDocument.js';
import { randomQuery } from './random/randomQuery.js';
import { randomRequest } from './random/randomRequest.js';
import { NOW, SCHEMA } from './schema.js';

vi.setSystemTime(NOW);

/** Few enough that most writes replace or delete something. */
const IDS = 150;

const randomId = (random) => `d${random.below(IDS)}`;

const randomDocuments = (random, most) =>
  random.list(random.between(1, most), () => randomDocument(random, randomId(random)));

/** Updating and reindexing need every field stored. */
const ALL_STORED = { ...SCHEMA, fields: { ...SCHEMA.fields, shelf: { type: 'keyword' } } };

/** A document comes back less its unstored field, and with an integer past 2^53 as a `bigint`. */
function asStored({ serial, shelf, ...document }, schema) {
  return {
    ...document,
    shelf: schema === ALL_STORED ? shelf : undefined,
    serial: typeof serial === 'string' ? BigInt(serial) : serial,
  };
}

/** Each step does the same to the index and to the model. */
const STEPS = {
  async put({ index, model, random }) {
    const documents = randomDocuments(random, random.pick([3, 60]));
    await index.put(documents, { durable: random.chance(0.7) });
    model.put(documents);
  },
  async delete({ index, model, random }) {
    const ids = random.list(random.between(1, 25), () => randomId(random));
    await index.delete(ids);
    model.delete(ids);
  },
  async batch({ index, model, random }) {
    const operations = randomDocuments(random, 40).map((put) => (random.chance(0.7) ? { put } : { delete: put.id }));
    await index.batch(operations);
    for (const operation of operations) {
      if (operation.put) model.put([operation.put]);
      else model.delete([operation.delete]);
    }
  },
  async deleteByQuery({ index, model, random }) {
    const request = { query: randomQuery(random, 1), filter: { type: 'range', field: 'rank', lt: 6 } };
    const ids = model.search({ ...request, limit: IDS }).hits.map(({ id }) => id);
    expect((await index.deleteByQuery(request)).deleted, JSON.stringify(request)).toBe(ids.length);
    model.delete(ids);
  },
  merge: ({ index }) => index.merge(),
  async reopen(state) {
    await state.index.close();
    state.index = await openIndex(state.path);
  },
};

const STEPS_ON_STORED = {
  async updateByQuery({ index, model, random }) {
    const request = { query: randomQuery(random, 1) };
    const { title = null, price = null, tag = null } = randomDocument(random, 'any');
    const fields = random.pick([{ title }, { price, tag }]);
    const ids = new Set(model.search({ ...request, limit: IDS }).hits.map(({ id }) => id));
    expect((await index.updateByQuery(request, fields)).put, JSON.stringify(request)).toBe(ids.size);
    model.put(model.documents.filter(({ id }) => ids.has(id)).map((document) => ({ ...document, ...fields })));
  },
  async reindex(state) {
    const { index, random } = state;
    const reindexed = index.reindex({ shards: random.between(1, 4) });
    for (const step of [STEPS.batch, STEPS.delete, STEPS_ON_STORED.updateByQuery]) await step(state);
    await reindexed;
  },
};

test.each([
  [1, SCHEMA, STEPS],
  [3, SCHEMA, STEPS],
  [2, ALL_STORED, { ...STEPS, ...STEPS_ON_STORED }],
])(
  'after any history of writes, merges and reopenings, %i shards answer as the model',
  async (shards, schema, steps) => {
    const names = [...Object.keys(steps), 'put', 'put', 'put', 'batch'];
    const path = temporaryFolder();
    const random = seeded(SEED + shards);
    const state = { path, random, model: new Model(schema), index: await openIndex(path, { schema, shards }) };
    onTestFinished(async () => {
      await state.index.close();
      removeFolder(path);
    });

    const rounds = Math.ceil(runs(40) / names.length);
    const shuffled = () => names.map((name) => [random.next(), name]).sort(([a], [b]) => a - b);
    for (const [, name] of random.list(rounds, shuffled).flat()) {
      await steps[name](state);
      const { index, model } = state;
      await expectAgreement(index, model, { limit: IDS });
      for (let n = 0; n < 5; n++) await expectAgreement(index, model, { query: randomQuery(random), limit: IDS });
      for (let n = 0; n < 3; n++) await expectAgreement(index, model, randomRequest(random));
    }

    const { hits } = await state.index.search({ limit: IDS });
    expect(hits.map(({ fields }) => fields)).toEqual(
      state.model.documents.map((document) => asStored(document, schema)),
    );
  },
);
