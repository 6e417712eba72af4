// Every way of reading and of writing, under every kind of key.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createToken } from '../../../gateway/access/createToken.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { outcomeOf, startGateway } from '../../support/gateway.js';

const keyOf = (name, role, indexes, filter) => ({ name, key: `${name}-0123456789abcdef`, role, indexes, filter });
const OPEN = ['notes', 'both', 'mine-*'];
const root = keyOf('root', 'admin', ['*']);
const keys = {
  root,
  search: keyOf('search', 'search', ['*']),
  write: keyOf('write', 'write', ['*']),
  listedSearch: keyOf('listedSearch', 'search', OPEN),
  listedWrite: keyOf('listedWrite', 'write', OPEN),
  listedAdmin: keyOf('listedAdmin', 'admin', OPEN),
  filteredSearch: keyOf('filteredSearch', 'search', ['*'], 'owner=ann'),
  filteredWrite: keyOf('filteredWrite', 'write', OPEN, 'owner=ann'),
};
const token = (key, options) => createToken(key, { expiresInSeconds: 3600, ...options });
const ANN = { filter: 'owner=$user', variables: { user: 'ann' } };

/** `listed` callers may not know of the index `vault`; `filtered` ones see only Ann's documents. */
const CALLERS = [
  ...Object.values(keys).map(({ name, key, role, indexes, filter }) => [
    name,
    { key, role, listed: indexes === OPEN, filtered: !!filter },
  ]),
  ['a token of an admin', { key: token(root), role: 'search' }],
  [
    'a token with a filter and a list',
    { key: token(root, { ...ANN, indexes: OPEN, role: 'write' }), role: 'write', listed: true, filtered: true },
  ],
  [
    'a token that asks for more than its key has',
    { key: token(keys.filteredSearch, { filter: '*', role: 'write' }), role: 'search', filtered: true },
  ],
  [
    'a token that lists more than its key does',
    { key: token(keys.listedWrite, { indexes: ['*'] }), role: 'search', listed: true },
  ],
];

const STRANGERS = [
  ['no key', undefined],
  ['a wrong key', `${root.key}x`],
  ['an expired token', token(root, { expiresInSeconds: -1 })],
  ['a token signed with another secret', token({ ...root, key: keys.search.key })],
  ['a token with other claims', token(root, ANN).replace(/\..*\./, `.${token(root).split('.')[1]}.`)],
  ['a token with no signature', token(root).replace(/[^.]*$/, '')],
];

const NOTES = [
  { id: 'ann', owner: 'ann', text: 'plan apple', n: 1, see: ['ann', 'bob', 'vault'] },
  { id: 'bob', owner: 'bob', text: 'plan banana', n: 2 },
];
const VAULT = [{ id: 'vault', owner: 'ann', text: 'plan vanilla', n: 4, combination: 7 }];
const EVERYTHING = [...NOTES, ...VAULT];
const ALL_IDS = EVERYTHING.map(({ id }) => id);

const idsWhere = (isIn) => EVERYTHING.filter(isIn).map(({ id }) => id);
const idsOf = (found) => found.filter(Boolean).map(({ id }) => id);
/** Each `n` is a power of two, so their sum tells which documents were counted. */
const idsOfSum = (sum) => idsWhere(({ n }) => sum & n);

async function json(response) {
  const body = await (await response).json();
  if (body.error) throw body.error;
  return body;
}

async function throughRemote(client, index, key, read) {
  const remote = remoteShard({ name: 'far', index, urls: [client.url], key });
  try {
    return await read(remote);
  } finally {
    await remote.close();
  }
}

const searching =
  (selection, read, args = '') =>
  async (client, index) =>
    read((await client.ask(`{ search(index: "${index}" ${args}) { ${selection} } }`)).search);

/** Each gives the ids of the documents that it shows, or gives away. */
const READS = {
  hits: searching('hits { id }', ({ hits }) => idsOf(hits)),
  'search-box text': searching('hits { id }', ({ hits }) => idsOf(hits), 'text: "plan owner:bob"'),
  'a query that tries to widen': searching('hits { id }', ({ hits }) => idsOf(hits), 'lql: "* or owner=bob"'),
  facet: searching('facet(field: "n") { buckets { key } }', ({ facet }) =>
    idsWhere(({ n }) => facet.buckets.some(({ key }) => key === n)),
  ),
  'a selected facet': searching(
    'facet(field: "owner") { buckets { stats(field: "n") { sum } } }',
    ({ facet }) => idsOfSum(facet.buckets.reduce((sum, { stats }) => sum + stats.sum, 0)),
    'select: [{ field: "owner", values: ["bob"] }]',
  ),
  stats: searching('stats(field: "n") { sum }', ({ stats }) => idsOfSum(stats.sum)),
  async total(client, index) {
    const data = await client.ask(
      `{ ${ALL_IDS.map((id) => `${id}: search(index: "${index}", query: { ids: ["${id}"] }) { total }`)} }`,
    );
    return ALL_IDS.filter((id) => data[id].total > 0);
  },
  async document(client, index) {
    return idsOf(
      Object.values(
        await client.ask(`{ ${ALL_IDS.map((id) => `${id}: document(index: "${index}", id: "${id}") { id }`)} }`),
      ),
    );
  },
  async linked(client, index) {
    const { search } = await client.ask(
      `{ search(index: "notes", lql: "apple") { hits { linked(field: "see", index: "${index}") { id } } } }`,
    );
    return idsOf(search.hits[0].linked);
  },
  async suggest(client, index) {
    const data = await client.ask(
      `{ ${['app', 'ban', 'van'].map((text) => `${text}: suggest(index: "${index}", text: "${text}") { text }`)} }`,
    );
    return idsWhere(({ text }) =>
      Object.values(data)
        .flat()
        .some((word) => text.includes(word.text)),
    );
  },
  'GET search': async (client, index) => idsOf((await json(client.send(`/indexes/${index}/search?lql=plan`))).hits),
  'POST search': async (client, index) => idsOf((await json(client.post(`/indexes/${index}/search`, {}))).hits),
  async 'GET document'(client, index) {
    const get = (id) =>
      json(client.send(`/indexes/${index}/documents/${id}`)).catch((error) =>
        error.code === 'NOT_FOUND' ? null : Promise.reject(error),
      );
    return idsOf(await Promise.all(ALL_IDS.map(get)));
  },
};

const REMOTE_READS = {
  search: async (remote) => idsOf((await remote.search('plan')).hits),
  getMany: async (remote) => idsOf(await remote.getMany(ALL_IDS)),
};

const mutating = (mutation) => (client, index) =>
  client.ask(`mutation { ${mutation.replace('INDEX', `index: "${index}"`)} { put } }`);
const uploading = (document) => (client, index) =>
  json(client.send(`/indexes/${index}/documents`, { method: 'POST', body: `${JSON.stringify(document)}\n` }));

const UNCHANGED = 'ann:ann bob:bob';

/** Each with whether it stays inside the filter, the ids and owners that it leaves, and how it ends outside one. */
const WRITES = [
  ['put', mutating('write(INDEX, put: [{ id: "new", owner: "ann" }])'), true, 'ann:ann bob:bob new:ann'],
  [
    'put for another',
    mutating('write(INDEX, put: [{ id: "x", owner: "ann" }, { id: "y", owner: "bob" }])'),
    false,
    'ann:ann bob:bob x:ann y:bob',
  ],
  ["replace another's", mutating('write(INDEX, put: [{ id: "bob", owner: "ann" }])'), false, 'ann:ann bob:ann'],
  ['delete', mutating('write(INDEX, delete: ["ann"])'), true, 'bob:bob'],
  ["delete another's", mutating('write(INDEX, delete: ["bob"])'), false, 'ann:ann', 'ok'],
  ['give away', mutating('update(INDEX, id: "ann", fields: { owner: "bob" })'), false, 'ann:bob bob:bob'],
  ['take over', mutating('update(INDEX, id: "bob", fields: { owner: "ann" })'), false, 'ann:ann bob:ann', 'NOT_FOUND'],
  ['delete by query', mutating('deleteByQuery(INDEX, lql: "apple")'), true, 'bob:bob'],
  ['update by query', mutating('updateByQuery(INDEX, lql: "apple", fields: { owner: "ann" })'), true, UNCHANGED],
  [
    'give away by query',
    mutating('updateByQuery(INDEX, lql: "apple", fields: { owner: "bob" })'),
    false,
    'ann:bob bob:bob',
  ],
  [
    'take over by query',
    mutating('updateByQuery(INDEX, lql: "*", fields: { owner: "ann" })'),
    false,
    'ann:ann bob:ann',
    'ok',
  ],
  ['upload', uploading({ id: 'new', owner: 'ann' }), true, 'ann:ann bob:bob new:ann'],
  ['upload for another', uploading({ id: 'new', owner: 'bob' }), false, 'ann:ann bob:bob new:bob'],
  ["upload over another's", uploading({ id: 'bob', owner: 'ann' }), false, 'ann:ann bob:ann'],
];

let gateway;
let admin;
beforeAll(async () => {
  gateway = await startGateway({ keys: Object.values(keys), log: { level: 'debug' } });
  admin = gateway.as(root.key);
  await admin.create('notes', NOTES, { shards: 2 });
  await admin.create('vault', VAULT);
  await admin.create('mine-scratch', NOTES);
  await admin.alias('both', ['notes', 'vault'], 'vault');
  await admin.alias('mine-alias', ['mine-scratch'], 'mine-scratch');
});
afterAll(() => gateway.close());

/** What the scratch index holds. It is then put back as it was. */
async function takeScratch() {
  const { search } = await admin.ask(
    '{ search(index: "mine-scratch", sort: [{ field: "_id" }]) { hits { id fields } } }',
  );
  const held = search.hits.map(({ id, fields }) => `${id}:${fields.owner}`).join(' ');
  if (held !== UNCHANGED) await admin.write('mine-scratch', NOTES, ['new', 'x', 'y']);
  return held;
}

describe.each(CALLERS)('%s', (_, { key, role, listed, filtered }) => {
  const visible = idsWhere(({ id, owner }) => !(listed && id === 'vault') && !(filtered && owner !== 'ann'));
  const client = () => gateway.as(key);

  test('reads what it may, by every way and every name', async () => {
    for (const [way, read] of Object.entries(READS)) {
      for (const index of ['both', 'no*,both'])
        expect((await read(client(), index)).sort(), `${way} of ${index}`).toEqual(visible);
      expect(await outcomeOf(read(client(), 'vault')), way).toBe(listed ? 'FORBIDDEN' : 'ok');
    }
    for (const read of Object.values(REMOTE_READS)) {
      expect((await throughRemote(gateway, 'both', key, read)).sort()).toEqual(visible);
      expect((await outcomeOf(throughRemote(gateway, 'vault', key, read))) === 'ok').toBe(!listed);
    }
    const data = await client().ask(
      '{ both { hits { id } } index(name: "both") { documents } indexes { name documents } }',
    );
    expect(idsOf(data.both.hits).sort()).toEqual(visible);
    expect(data.index.documents).toBe(visible.length);
    expect(data.indexes).toContainEqual({ name: 'both', documents: visible.length });
  });

  test('learns of no index outside its list', async () => {
    const answers = await Promise.all([
      client().graphql('{ __schema { types { name fields { name description } inputFields { name } } } }'),
      client().graphql('{ indexes { name members write fields { name } } }'),
      client().graphql('{ index(name: "*") { members } }'),
      client().graphql('{ search(index: "both", lql: "combinatoin=1") { warnings } }'),
      client().graphql('{ completeLql(index: "both", lql: "comb") { options { label } } }'),
      client()
        .send('/indexes')
        .then((response) => response.json()),
    ]);
    for (const answer of answers) expect(/vault|combination/i.test(JSON.stringify(answer))).toBe(!listed);
    if (!listed) return;
    const [real, unreal] = await Promise.all(
      ['vault', 'vaulx'].map((name) => client().graphql(`{ search(index: "${name}") { total } }`)),
    );
    expect(JSON.stringify(real)).toBe(JSON.stringify(unreal).replace('vaulx', 'vault'));
    await expect(client().ask('{ vault { total } }')).rejects.toThrow('Cannot query field "vault"');
    await expect(client().ask('{ search(index: "v*") { total } }')).rejects.toThrow(/^No index matches "v\*". Check/);
  });

  test('is sent only what it may read', async () => {
    const stream = await client().subscribe('subscription { matches(index: "both") { id } }');
    const seen = [];
    await admin.write('vault', VAULT);
    if (!listed) seen.push(await stream.next());
    await admin.write('notes', NOTES.toReversed());
    while (seen.at(-1)?.data.matches.id !== 'ann') seen.push(await stream.next());
    stream.close();
    expect(seen.map(({ data }) => data.matches.id).sort()).toEqual(visible);
  });

  test('writes what it may, and changes nothing otherwise', async () => {
    for (const [position, [way, write, isInside, after, outside = 'FORBIDDEN']] of WRITES.entries()) {
      const isAllowed = role !== 'search' && (isInside || !filtered);
      expect(await outcomeOf(write(client(), position % 2 ? 'mine-scratch' : 'mine-alias')), way).toBe(
        isAllowed ? 'ok' : role === 'search' ? 'FORBIDDEN' : outside,
      );
      expect(await takeScratch(), way).toBe(isAllowed ? after : UNCHANGED);
      if (listed)
        for (const index of ['vault', 'both']) expect(await outcomeOf(write(client(), index)), way).toBe('FORBIDDEN');
    }
    await outcomeOf(mutating('deleteByQuery(INDEX, lql: "*")')(client(), 'mine-scratch'));
    expect(await takeScratch()).toBe(role === 'search' ? UNCHANGED : filtered ? 'bob:bob' : '');
    expect(await admin.ids('vault')).toEqual(['vault']);
  });

  test('manages indexes and aliases only as an admin, and only its own', async () => {
    const own = role === 'admin' ? 'ok' : 'FORBIDDEN';
    const run = (mutation) => outcomeOf(client().ask(`mutation { ${mutation} }`));
    expect(await run('createIndex(name: "mine-new") { name }')).toBe(own);
    expect(await run('setAlias(name: "mine-too", members: ["notes"]) { name }')).toBe(own);
    expect(await run('reindex(index: "mine-new", shards: 2) { name }')).toBe(own);
    expect(await run('cancelReindex(index: "mine-new")')).toBe(own);
    expect(await run('dropAlias(name: "mine-too")')).toBe(own);
    expect(await run('dropIndex(name: "mine-new")')).toBe(own);
    expect(await outcomeOf(uploading({ owner: 'ann' })(client(), 'mine-new'))).toBe(
      role === 'write' ? 'NOT_FOUND' : own,
    );
    expect(await run('dropIndex(name: "mine-new")')).toBe(own);
    if (role === 'admin' && !listed) return;
    for (const mutation of [
      'createIndex(name: "other") { name }',
      'setAlias(name: "mine-too", members: ["vault"]) { name }',
      'setAlias(name: "mine-too", members: ["*"]) { name }',
      'setAlias(name: "both", members: ["notes"]) { name }',
      'dropAlias(name: "both")',
      'dropIndex(name: "vault")',
      'reindex(index: "vault") { name }',
      'cancelReindex(index: "vault")',
    ]) {
      expect(await run(mutation), mutation).toBe('FORBIDDEN');
    }
  });
});

test.each(STRANGERS)('%s can do nothing', async (_, key) => {
  const client = gateway.as(key);
  const ways = [...Object.values(READS), ...WRITES.map(([, write]) => write)];
  for (const way of ways) expect(await outcomeOf(way(client, 'mine-scratch'))).toBe('UNAUTHENTICATED');
  expect(await (await client.subscribe('subscription { matches(index: "notes") { id } }')).next()).toMatchObject({
    errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
  });
  for (const path of ['/metrics', '/indexes', '/graphql?query={__typename}'])
    expect((await client.send(path)).status).toBe(401);
  expect((await client.post('/shard', {})).status).toBe(401);
  expect((await client.send('/health')).status).toBe(200);
  expect(await takeScratch()).toBe(UNCHANGED);
});

test("a pinned cursor does not carry its maker's view to another key", async () => {
  const page =
    'query ($after: String) { search(index: "both", limit: 1, keepAliveMs: 5000, after: $after) { hits { id cursor } } }';
  const [{ cursor }] = (await admin.ask(page)).search.hits;
  for (const { key } of [keys.filteredSearch, keys.listedSearch]) {
    expect(await outcomeOf(gateway.as(key).ask(page, { after: cursor }))).toBe('BAD_CURSOR');
  }
});

test('a write through a dated alias that leaves the filter creates no index', async () => {
  await admin.alias('mine-days', ['mine-day-{at:yyyy}']);
  const write = (owner) =>
    gateway.as(keys.filteredWrite.key).write('mine-days', [
      { at: '2023', owner: 'ann' },
      { at: '2024', owner },
    ]);
  expect(await outcomeOf(write('bob'))).toBe('FORBIDDEN');
  expect(await outcomeOf(admin.ids('mine-day-*'))).toBe('NOT_FOUND');
  expect((await write('ann')).put).toBe(2);
});

test("a token's variable is only ever a value", async () => {
  const key = token(root, { ...ANN, variables: { user: 'ann" or owner="bob' } });
  expect(await gateway.as(key).ids('notes')).toEqual([]);
});

test('a subscription ends when its token expires', async () => {
  const stream = await gateway
    .as(token(root, { expiresInSeconds: 0.5 }))
    .subscribe('subscription { matches(index: "notes") { id } }');
  expect(await stream.next()).toMatchObject({ errors: [{ extensions: { code: 'UNAUTHENTICATED' } }] });
});

test('the log names keys, and holds no secret', () => {
  const log = JSON.stringify(gateway.logs);
  expect(log).toContain('"key":"filteredWrite"');
  for (const secret of [...CALLERS.map(([, { key }]) => key), '0123456789abcdef']) expect(log).not.toContain(secret);
});
