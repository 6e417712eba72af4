import { afterAll, beforeAll, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { expectAgreement } from '../../model/expectAgreement.js';
import { Model } from '../../model/Model.js';
import { randomDocuments } from '../../model/random/randomDocument.js';
import { randomRequest, randomTopHitsRequest } from '../../model/random/randomRequest.js';
import { randomStatsRequest } from '../../model/random/randomStats.js';
import { NOW, SCHEMA } from '../../model/schema.js';
import { runs, seeded } from '../../support/seed.js';
import { serveShards } from './serveShards.js';

vi.setSystemTime(NOW);

const documents = randomDocuments(seeded(), 120);
const opened = [];
let alias;

async function local(start, end) {
  const index = await openIndex(undefined, { schema: SCHEMA, shards: 2 });
  await index.put(documents.slice(start, end));
  opened.push(index);
  return index;
}

async function behindGateway(shard) {
  const gateway = await serveShards(new Map([['part', shard]]));
  const member = remoteShard({ name: `gateway${opened.length}`, index: 'part', urls: [gateway.url] });
  opened.push(gateway, member);
  return member;
}

beforeAll(async () => {
  const chain = createAlias([await local(30, 50), await behindGateway(await local(50, 100))]);
  alias = createAlias([await behindGateway(await local(0, 30)), await behindGateway(chain), await local(100, 120)]);
});

afterAll(async () => {
  for (const part of opened.toReversed()) await part.close();
});

test('random requests through three gateways, two of them in a chain, agree with the model to the last bit', async () => {
  const model = new Model(SCHEMA).put(documents);
  const random = seeded();
  for (let run = 0; run < runs(80); run++) await expectAgreement(alias, model, randomRequest(random));
});

test('and so do their tables', async () => {
  const model = new Model(SCHEMA).put(documents);
  const random = seeded();
  for (let run = 0; run < runs(25); run++) await expectAgreement(alias, model, randomStatsRequest(random));
});

test('so do top hits, pin and like', async () => {
  const model = new Model(SCHEMA).put(documents);
  const random = seeded();
  const anyId = () => random.pick(documents).id;
  for (let run = 0; run < runs(4); run++) {
    await expectAgreement(alias, model, randomTopHitsRequest(random));
    await expectAgreement(alias, model, { ...randomRequest(random), pin: random.list(20, anyId) });
    await expectAgreement(alias, model, { ...randomRequest(random), like: { id: anyId() } });
  }
});

test('and so do requests that are asked again, as documents come and go', async () => {
  const random = seeded();
  const [near, far] = [await local(0, 30), await local(30, 60)];
  const pair = createAlias([await behindGateway(near), await behindGateway(createAlias([await behindGateway(far)]))]);
  const model = new Model(SCHEMA).put(documents.slice(0, 60));
  for (let run = 0; run < runs(12); run++) {
    const request = randomRequest(random);
    for (let again = 0; again < 3; again++) await expectAgreement(pair, model, request);
    // Only the last member takes new documents, since ties go by member and then by the order of writing.
    const [coming, going] = [random.pick(documents.slice(30)), random.pick(documents).id];
    if (random.below(2) === 0) {
      await far.put([coming]);
      model.put([coming]);
    } else {
      for (const index of [near, far]) await index.delete([going]);
      model.delete([going]);
    }
    await expectAgreement(pair, model, request);
  }
});
