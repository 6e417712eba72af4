import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { createToken } from '../../../gateway/access/createToken.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';
import { hasOpenSearch, startOpenSearch } from '../../support/opensearch.js';
import { sellOut } from '../graphql/sellOut.js';

const KEY = { name: 'root', key: 'root-0123456789abcdef', role: 'admin', indexes: ['*'] };

test.runIf(hasOpenSearch())(
  'an index whose home is OpenSearch is used as a local one is',
  { timeout: 360_000 },
  async () => {
    const node = await startOpenSearch();
    onTestFinished(() => node.stop());
    const schema = { fields: { owner: { type: 'keyword' }, n: { type: 'number' } } };
    const home = { urls: [node.url], index: `calla-${randomUUID()}`, schema, replicas: 0 };
    const gateway = await startGateway({ keys: [KEY], opensearch: { far: home } });
    onTestFinished(() => gateway.close());
    const admin = gateway.as(KEY.key);
    await admin.create('near', [{ id: 'a', owner: 'ann', n: 1 }], { schema });
    await admin.alias('both', ['near', 'far'], 'far');

    await admin.write('both', [
      { id: 'b', owner: 'bob', n: 2 },
      { id: 'gone', n: 9 },
    ]);
    await admin.send('/indexes/both/documents?format=csv', { method: 'POST', body: 'id,owner,n\nc,ann,0\n' });
    await admin.ask(
      'mutation { update(index: "far", id: "c", fields: { n: 3 }) { put } deleteByQuery(index: "both", lql: "n=9") { deleted } }',
    );
    const question =
      '{ both(where: { n: { gt: 0 } }, orderBy: [{ n: DESC }]) { hits { id index } stats(field: "n") { sum } } }';
    const [a, b, c] = [
      { id: 'a', index: 'near' },
      { id: 'b', index: 'far' },
      { id: 'c', index: 'far' },
    ];
    expect((await admin.ask(question)).both).toEqual({ hits: [c, b, a], stats: { sum: 6 } });

    const lines = [
      { create: { _id: 'b' } },
      {},
      { create: { _id: 'd' } },
      { n: 'many' },
      { create: { _id: 'd' } },
      { n: 0 },
      { update: { _id: 'd' } },
      { doc: { n: -1 } },
      { delete: { _id: 'none' } },
    ];
    const body = lines.map((line) => `${JSON.stringify(line)}\n`).join('');
    const { items } = await (await admin.send('/both/_bulk', { method: 'POST', body })).json();
    expect(items.map((item) => Object.values(item)[0].status)).toEqual([409, 400, 201, 200, 404]);
    expect(await admin.ids('far', 'n<0')).toEqual(['d']);

    const ann = gateway.as(createToken(KEY, { expiresInSeconds: 600, filter: 'owner=ann', role: 'write' }));
    expect((await ann.ask(question)).both).toEqual({ hits: [c, a], stats: { sum: 4 } });
    expect(await ann.ask('{ document(index: "far", id: "b") { id } }')).toEqual({ document: null });
    expect(await outcomeOf(ann.write('both', [], ['b']))).toBe('UNSUPPORTED');

    // Two gateways, since one runs its own writes in turn.
    const other = await startGateway({ opensearch: { far: { ...home, refreshMs: 0 } } });
    onTestFinished(() => other.close());
    await admin.write('far', [{ id: 'hat', name: 'cap', stock: 4 }]);
    expect((await sellOut([admin, other], 'far', 'hat', 4)).sold).toEqual([1, 2, 3, 4]);
    const statusOf = async (changes) => (await other.post('/indexes/far/write', changes)).status;
    expect(await statusOf({ delete: ['hat', 'b'], guard: 'stock=0' })).toBe(409);
    expect(await statusOf({ put: [{ id: 'hat', name: 'cap' }], guard: 'stock=0' })).toBe(200);
    expect(await statusOf({ delete: ['b'], guard: 'owner=bob' })).toBe(200);
    const synonyms = 'mutation { updateSchema(index: "far", schema: { synonyms: ["hat, cap"] }) { schema } }';
    expect((await other.ask(synonyms)).updateSchema.schema.synonyms).toEqual(['hat, cap']);
    expect(await other.ids('far', 'name=hat or owner=bob or stock=0')).toEqual(['hat']);

    await admin.ask('mutation { dropAlias(name: "both") dropIndex(name: "far") }');
    expect((await fetch(`${node.url}/${home.index}`)).status).toBe(404);
  },
);
