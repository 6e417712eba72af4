import { once } from 'node:events';
import { createServer } from 'node:http';
import { GraphQLError, NoSchemaIntrospectionCustomRule, visit } from 'graphql';
import { usePayloadFormatter } from 'graphql-yoga';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Grant } from '../../../gateway/access/Grant.js';
import { Session } from '../../../gateway/access/Session.js';
import { completeConfig } from '../../../gateway/config/loadConfig.js';
import { RUNS_BEFORE_COMPILING } from '../../../gateway/graphql/plugins/useCompiledSearches.js';
import { GatewayCore } from '../../../gateway/http/GatewayCore.js';
import { createGateway } from '../../../gateway/library.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { clientOf } from '../../support/gateway.js';

async function started(...graphqlPlugins) {
  const data = temporaryFolder();
  const gateway = createGateway({ data, graphqlPlugins, log: { level: 'silent' } });
  const server = createServer(gateway);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(async () => {
    await gateway.close();
    server.close().closeAllConnections();
    removeFolder(data);
  });
  const client = clientOf(`http://127.0.0.1:${server.address().port}`);
  await client.create('shop', [{ id: 'a', title: 'Red hat' }]);
  return { ...client, close: gateway.close };
}

test('a plugin sees each step of every request: by POST or GET, typed or not, cached or compiled', async () => {
  const steps = [];
  const hooks = ['onRequest', 'onParams', 'onParse', 'onValidate', 'onExecute', 'onResponse'];
  const gateway = await started(Object.fromEntries(hooks.map((hook) => [hook, () => void steps.push(hook)])));
  const repeated = Array(RUNS_BEFORE_COMPILING + 2).fill(() => gateway.ids('shop'));
  for (const ask of [
    ...repeated,
    () => gateway.send('/graphql?query={shop{total}}'),
    () => gateway.write('shop', [{}]),
  ]) {
    steps.length = 0;
    await ask();
    expect(steps).toEqual(hooks);
  }
});

test('a plugin sees a subscription, its events and its end', async () => {
  const onEnd = vi.fn();
  const onNext = ({ result, setResult }) => setResult({ ...result, extensions: { seen: result.data.matches.id } });
  const gateway = await started({ onSubscribe: () => ({ onSubscribeResult: () => ({ onNext, onEnd }) }) });
  const stream = await gateway.subscribe('subscription { matches(index: "shop") { id } }');
  await gateway.write('shop', [{ id: 'b' }]);
  expect(await stream.next()).toEqual({ data: { matches: { id: 'b' } }, extensions: { seen: 'b' } });
  stream.close();
  await expect.poll(() => onEnd.mock.calls.length).toBe(1);
});

test("one of Envelop's own plugins changes results", async () => {
  const gateway = await started(usePayloadFormatter((result) => ({ ...result, extensions: { region: 'north' } })));
  expect(await gateway.graphql('{ shop { total } }')).toEqual({
    data: { shop: { total: 1 } },
    extensions: { region: 'north' },
  });
});

test('a plugin reads and sets headers, and is disposed of', async () => {
  const onDispose = vi.fn();
  const onResponse = ({ request, response }) => response.headers.set('X-Trace', request.headers.get('X-Trace') ?? '');
  const gateway = await started({ onResponse, onDispose });
  const response = await gateway.post('/graphql', { query: '{ __typename }' }, { headers: { 'x-trace': '7' } });
  expect(response.headers.get('x-trace')).toBe('7');
  await gateway.close();
  expect(onDispose).toHaveBeenCalledTimes(1);
});

test('a rule of a plugin judges each document, whatever its strings', async () => {
  const noHats = (context) => ({
    StringValue: ({ value }) => void (value === 'hat' && context.reportError(new GraphQLError('No hats.'))),
  });
  const gateway = await started({
    onValidate: ({ addValidationRule }) => [noHats, NoSchemaIntrospectionCustomRule].forEach(addValidationRule),
  });
  expect(await gateway.ask('{ shop(text: "red") { total } }')).toEqual({ shop: { total: 1 } });
  await expect(gateway.ask('{ shop(text: "hat") { total } }')).rejects.toMatchObject({
    code: 'BAD_QUERY',
    message: 'No hats.',
  });
  await expect(gateway.ask('{ __schema { description } }')).rejects.toThrow('introspection has been disabled');
});

test('a document that a plugin rewrote is validated as it is now', async () => {
  const spoil = (document) =>
    visit(document, { Name: (name) => (name.value === 'total' ? { ...name, value: 'nope' } : name) });
  const gateway = await started({
    onParse: ({ parseFn, setParseFn }) =>
      setParseFn((text) => (text.includes('spoil') ? spoil(parseFn(text)) : parseFn(text))),
  });
  await gateway.ask('{ shop(text: "red") { total } }');
  await expect(gateway.ask('{ shop(text: "spoil") { total } }')).rejects.toThrow('Cannot query field "nope"');
});

test('text that a plugin supplies has its typed roots and its limits, and its refusals keep their code', async () => {
  const stored = { count: '{ shop { total } }', wide: `{ ${'__typename '.repeat(501)}}` };
  const gateway = await started({
    onParams({ params, setParams }) {
      const { id } = params;
      if (id === 'broken') throw new TypeError('a private detail');
      if (id === 'lost')
        throw new GraphQLError('Not stored.', { extensions: { code: 'NOT_STORED', http: { status: 404 } } });
      if (id) setParams({ query: stored[id] });
    },
  });
  const ask = async (id) => {
    const response = await gateway.post('/graphql', { id });
    const { data, errors } = await response.json();
    expect(JSON.stringify(errors ?? [])).not.toContain('private');
    return [response.status, data ?? errors[0].extensions.code];
  };
  expect(await Promise.all(['count', 'wide', 'lost', 'broken'].map(ask))).toEqual([
    [200, { shop: { total: 1 } }],
    [200, 'LIMIT'],
    [404, 'NOT_STORED'],
    [200, 'INTERNAL'],
  ]);
});

test.each([[{}], [[usePayloadFormatter]], [[null]]])('refuses %o as graphqlPlugins', async (graphqlPlugins) => {
  await expect(createGateway({ data: 'unused', graphqlPlugins }).ready).rejects.toMatchObject({ code: 'BAD_CONFIG' });
});

test('an operation that does not come by HTTP meets the same keys, queue and limits', async () => {
  const data = temporaryFolder();
  const core = new GatewayCore(completeConfig({ data, limits: { concurrency: 1, queue: 0, aliases: 1 } }, {}));
  onTestFinished(() => core.close().then(() => removeFolder(data)));
  const run = async (query, terms) => {
    const session = new Session(core.catalog, new Grant({ role: 'search', indexLists: [], ...terms }));
    const caller = { session, signal: new AbortController().signal, isHttp: false };
    return core.graphql.getResultForParams(
      { params: { query }, request: new Request('http://localhost', { method: 'POST' }) },
      caller,
    );
  };
  const [first, second] = await Promise.allSettled([run('{ viewer { role } }'), run('{ __typename }')]);
  expect([first.value, second.reason.code]).toEqual([{ data: { viewer: { role: 'SEARCH' } } }, 'BUSY']);
  await expect(run('{ __typename }', { expiresAt: 0 })).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  expect((await run('{ a: __typename b: __typename }')).errors[0].extensions.code).toBe('LIMIT');
  expect((await run('mutation { dropIndex(name: "a") }')).errors[0].extensions.code).toBe('FORBIDDEN');
});
