import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';

const textOf = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');
const DOCUMENTED = textOf('docs/library.md')
  .match(/^\| `[A-Z_]+`[^|]*/gm)
  .flatMap((cell) => cell.match(/[A-Z_]+/g));
const OF_PERSISTED_QUERIES = textOf('docs/graphql.md').match(/PERSISTED_QUERY_\w+/g);

test('the manual lists exactly the codes that an error can have', () => {
  const declared = textOf('grammar/CallaError.ts').match(/(?<=\| ')[A-Z_]+/g);
  expect(DOCUMENTED.toSorted()).toEqual(declared.toSorted());
});

test('what the GraphQL server refuses by itself has a documented code, and blames the request', async () => {
  const gateway = await startGateway();
  onTestFinished(() => gateway.close());
  const query = '{ __typename }';
  const bodies = [
    ...[null, 1, 'text', [], [{ query }], {}, { query: 1 }],
    ...['', '{', '{ none }', 'fragment F on Query { __typename }', `${query} ${query}`].map((text) => ({
      query: text,
    })),
    ...[{ variables: 1 }, { extensions: [] }, { operationName: 1 }, { operationName: 'None' }].map((rest) => ({
      query,
      ...rest,
    })),
    { query: 'query ($v: Boolean!) { __typename @skip(if: $v) }' },
    { extensions: { persistedQuery: { version: 1, sha256Hash: 'a' } } },
  ];
  const searches = [{}, { query, variables: '{' }, { query, extensions: '{' }, { query: 'mutation { __typename }' }];
  const replies = await Promise.all([
    ...bodies.map((body) => gateway.post('/graphql', body)),
    ...searches.map((search) => gateway.send(`/graphql?${new URLSearchParams(search)}`)),
    gateway.send('/graphql', { method: 'POST', body: query }),
    gateway.send('/graphql', { method: 'PUT' }),
  ]);
  for (const reply of replies) {
    const { errors, error } = await reply.json();
    const { code, message } = error ?? { ...errors[0], ...errors[0].extensions };
    expect([...DOCUMENTED, ...OF_PERSISTED_QUERIES], message).toContain(code);
    expect(reply.status, message).toBeLessThan(500);
  }
});
