import { createHash, createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { openSearchIndex } from '../../../shards/opensearch/OpenSearchIndex.js';

afterEach(() => vi.unstubAllEnvs());

/** A member whose cluster is `answer(request, body)`, which gives a status and JSON. */
async function memberOf(answer, options) {
  const server = createServer(async (request, response) => {
    const [status, json] = answer(request, await buffer(request));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const far = openSearchIndex({ name: 'far', urls: [`http://127.0.0.1:${server.address().port}`], ...options });
  onTestFinished(() => far.close().then(() => server.close().closeAllConnections()));
  return far;
}

/** The SDK finds these, and may look nowhere else. */
function awsVariables(own) {
  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
  const nowhere = `${import.meta.dirname}/no-such-file`;
  const closed = { AWS_EC2_METADATA_DISABLED: 'true', AWS_CONFIG_FILE: nowhere, AWS_SHARED_CREDENTIALS_FILE: nowhere };
  for (const [name, value] of Object.entries({ ...closed, ...own })) vi.stubEnv(name, value);
}

/** Signature Version 4, from its specification. */
function isSigned({ method, url, headers }, body, secret) {
  const [, scope, names, signature] =
    /^AWS4-HMAC-SHA256 Credential=KEY\/(\d{8}\/eu-west-1\/es\/aws4_request), SignedHeaders=(.+), Signature=(.+)$/.exec(
      headers.authorization,
    );
  const hash = (data) => createHash('sha256').update(data).digest('hex');
  const sign = (key, data) => createHmac('sha256', key).update(data).digest();
  const encode = (text) =>
    encodeURIComponent(text).replace(/[!'()*]/g, (c) => `%${Buffer.from(c).toString('hex').toUpperCase()}`);
  const { pathname, searchParams } = new URL(url, 'http://localhost');
  const canonical = [
    method,
    pathname.split('/').map(encode).join('/'),
    Array.from(searchParams, (pair) => pair.map(encode).join('='))
      .sort()
      .join('&'),
    ...names.split(';').map((name) => `${name}:${headers[name]}`),
    '',
    names,
    hash(body),
  ];
  const text = ['AWS4-HMAC-SHA256', headers['x-amz-date'], scope, hash(canonical.join('\n'))].join('\n');
  return sign(scope.split('/').reduce(sign, `AWS4${secret}`), text).toString('hex') === signature;
}

const _shards = { total: 1, successful: 1 };
const ANSWERS = {
  _mapping: { far: { mappings: {} } },
  point_in_time: { pit_id: 'p', _shards },
  _search: { _shards, hits: { total: { value: 3 }, hits: [] } },
  _bulk: { items: [{ index: { status: 201 } }] },
};

test('requests to Amazon are signed, and a refusal does not show the token', async () => {
  const seen = [];
  const amazon = (request, body) => {
    const token = request.headers['x-amz-security-token'];
    const route = request.url.split('?')[0].split('/').at(-1);
    if (!isSigned(request, body, 'secret') || token !== 'TOKEN')
      return [
        403,
        { message: `The signature does not match.\n\nThe Canonical String was\nx-amz-security-token:${token}` },
      ];
    seen.push(`${request.method} ${route}`);
    return [200, ANSWERS[route] ?? {}];
  };
  const options = { aws: { region: 'eu-west-1' }, index: 'bücher' };
  awsVariables({ AWS_ACCESS_KEY_ID: 'KEY', AWS_SECRET_ACCESS_KEY: 'secret', AWS_SESSION_TOKEN: 'TOKEN' });
  const far = await memberOf(amazon, options);
  expect(await far.put({ id: 'é', title: '北京' })).toMatchObject({ put: 1 });
  expect(await far.count()).toBe(3);
  await far.close();
  expect(seen).toEqual(expect.arrayContaining(['GET _mapping', 'POST _bulk', 'POST _search', 'DELETE point_in_time']));

  vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'other');
  await expect((await memberOf(amazon, options)).count()).rejects.toThrow(/^(?!.*TOKEN).*signature does not match/s);
  awsVariables({});
  await expect((await memberOf(amazon, options)).count()).rejects.toThrow('has no AWS credentials');
});

test.each([{ aws: {} }, { aws: null }, { aws: { region: 'eu-west-1' }, username: 'ann' }])('%j is refused', (options) =>
  expect(() => openSearchIndex({ name: 'far', urls: ['http://127.0.0.1'], ...options })).toThrow(
    expect.objectContaining({ code: 'BAD_CONFIG' }),
  ),
);

test.each([
  [
    { error: { type: 'security_exception', reason: 'no permissions for [indices:admin/analyze]' } },
    /indices:admin\/analyze.*permissions/,
  ],
  [{ Message: 'User: anonymous is not authorized to perform: es:ESHttpPost' }, /es:ESHttpPost.*credentials/],
  [{ error: { type: 'cluster_block_exception', reason: 'blocked by: [FORBIDDEN/7/index read]' } }, /index read\]\)\.$/],
  ['<html>Forbidden</html>', /HTTP 403\. Check/],
])('a 403 keeps its reason: %j', async (json, message) =>
  expect((await memberOf(() => [403, json])).count()).rejects.toThrow(message),
);

const TAGLINE = 'The OpenSearch Project: https://opensearch.org/';

test.each([
  [
    { version: { number: '8.17.0', lucene_version: '9.12.0' }, tagline: 'You Know, for Search' },
    'is Elasticsearch 8.17.0',
  ],
  [{ version: { number: '2.19.0', distribution: 'opensearch' }, tagline: TAGLINE }, 'has version 2.'],
  [{ version: { number: '7.10.2', lucene_version: '9.5.0' }, tagline: TAGLINE }, 'has version 2.'],
  [{}, 'some other server'],
])('no home is made on %j', async (greeting, message) => {
  const missing = [404, { error: { type: 'index_not_found_exception' } }];
  const far = await memberOf(({ url }) => (url === '/' ? [200, greeting] : missing), { schema: {} });
  await expect(far.put({ id: 'a' })).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining(message),
  });
});

test('a search of Elasticsearch says what it is', async () => {
  const greeting = { version: { number: '9.0.0', lucene_version: '10.1.0' } };
  const far = await memberOf(({ url }) => (url === '/' ? [200, greeting] : [400, { error: 'no handler found' }]));
  await expect(far.count()).rejects.toThrow('is Elasticsearch 9.0.0');
});
