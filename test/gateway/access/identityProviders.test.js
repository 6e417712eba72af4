import { once } from 'node:events';
import { createServer } from 'node:http';
import { CompactSign, exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createGateway } from '../../../gateway/http/createGateway.js';
import { startGateway } from '../../support/gateway.js';

const ISSUER = 'https://login.example.org/';
const root = { name: 'root', key: 'root-0123456789abcdef', role: 'admin', indexes: ['*'] };
const NOTES = [
  { id: 'a', owner: 'ann', team: 'red', org: 'acme', cost: 1 },
  { id: 'b', owner: 'bob', team: 'blue', org: 'acme', cost: 2 },
  { id: 'c', owner: 'ann', team: 'red', org: 'zenith', cost: 3 },
  { id: 'd', owner: '9007199254740992' },
  { id: 'e', owner: '9007199254740993' },
];

const published = { keys: [], requests: 0, isDown: false };
const server = createServer((_, response) => {
  published.requests++;
  response.writeHead(published.isDown ? 500 : 200).end(JSON.stringify({ keys: published.keys }));
});
const signers = {};
let providers;
let gateway;

async function addSigner(kid, alg, isPublished = true) {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  signers[kid] = { alg, privateKey };
  if (isPublished) published.keys.push({ ...(await exportJWK(publicKey)), kid, alg });
}

function tokenOf(claims, signer = 'first', kid = signer) {
  const { alg, privateKey } = signers[signer];
  const usual = { iss: ISSUER, aud: 'search', sub: 'ann', exp: Math.floor(Date.now() / 1000) + 3600 };
  return new SignJWT({ ...usual, ...claims }).setProtectedHeader({ alg, kid }).sign(privateKey);
}

const idsOf = async (token) => gateway.as(await token).ids('notes');

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await Promise.all([addSigner('first', 'RS256'), addSigner('stranger', 'RS256', false)]);
  const common = { issuer: ISSUER, jwks: `http://127.0.0.1:${server.address().port}/keys`, indexes: ['notes'] };
  providers = [
    { ...common, name: 'users', audience: 'search', role: 'search', filter: 'owner==$sub', hiddenFields: ['cost'] },
    {
      ...common,
      name: 'staff',
      audience: 'office',
      role: 'write',
      filter: 'org==$org and team in $teams',
      claims: { org: 'https://example.org/org', teams: ['realm_access', 'roles'] },
    },
  ];
  gateway = await startGateway({ keys: [root], identityProviders: providers });
  await gateway.as(root.key).create('notes', NOTES);
});
afterEach(() => vi.useRealTimers());
afterAll(async () => {
  await gateway.close();
  server.close().closeAllConnections();
});

test("claims fill the filter, and the provider's other settings hold as a key's do", async () => {
  expect([await idsOf(tokenOf({})), await idsOf(tokenOf({ sub: 'bob', aud: ['mail', 'search'] }))]).toEqual([
    ['a', 'c'],
    ['b'],
  ]);
  expect(await idsOf(tokenOf({ sub: 'x or *' }))).toEqual([]);
  const client = gateway.as(await tokenOf({ role: 'write', filter: '*', hiddenFields: [] }));
  expect(await client.ask('{ viewer { key role } document(index: "notes", id: "a") { fields } }')).toEqual({
    viewer: { key: 'users', role: 'SEARCH' },
    document: { fields: { ...NOTES[0], cost: undefined } },
  });
  expect(published.requests).toBe(1);
});

test('a variable may stand for a claim of another name, a nested one, or a list', async () => {
  const staff = (roles) => tokenOf({ aud: 'office', 'https://example.org/org': 'acme', realm_access: { roles } });
  expect(await Promise.all([['red', 'blue'], 'blue', []].map((roles) => idsOf(staff(roles))))).toEqual([
    ['a', 'b'],
    ['b'],
    [],
  ]);
  await expect(gateway.as(await staff(['red'])).write('notes', [NOTES[1]])).rejects.toMatchObject({
    code: 'FORBIDDEN',
  });
});

const seconds = (offset) => Math.floor(Date.now() / 1000) + offset;

test('a claim past 2^53 keeps its digits', async () => {
  const { alg, privateKey } = signers.first;
  const claims = `{"iss": "${ISSUER}", "aud": "search", "exp": ${seconds(60)}, "sub": 9007199254740993}`;
  const token = new CompactSign(Buffer.from(claims)).setProtectedHeader({ alg, kid: 'first' }).sign(privateKey);
  expect(await idsOf(token)).toEqual(['e']);
});

test.each([
  ['of another issuer', () => tokenOf({ iss: 'https://other.example.org/' }), 'nor one of an issuer'],
  ['for another audience', () => tokenOf({ aud: 'mail' }), '"aud"'],
  ['for no audience', () => tokenOf({ aud: undefined }), '"aud"'],
  ['that has just expired', () => tokenOf({ exp: seconds(-1) }), 'expired'],
  ['that expired long ago', () => tokenOf({ exp: seconds(-1000) }), 'expired'],
  ['that never expires', () => tokenOf({ exp: undefined }), '"exp"'],
  ['that is not valid yet', () => tokenOf({ nbf: seconds(1000) }), '"nbf"'],
  ['signed by an unknown key', () => tokenOf({}, 'stranger'), 'no applicable key'],
  ["signed by another under the provider's key id", () => tokenOf({}, 'stranger', 'first'), 'signature'],
  [
    'that is not signed',
    () => new UnsecuredJWT({ iss: ISSUER, aud: 'search', sub: 'ann', exp: seconds(60) }).encode(),
    'not a valid token',
  ],
  [
    'signed with the public key as a secret',
    () =>
      new SignJWT({ iss: ISSUER, aud: 'search', sub: 'ann', exp: seconds(60) })
        .setProtectedHeader({ alg: 'HS256', kid: 'first' })
        .sign(Buffer.from(published.keys[0].n)),
    'not a valid token',
  ],
  ['without a claim that the filter needs', () => tokenOf({ sub: undefined }), 'lacks the claim "sub"'],
  ['whose claim is of no use', () => tokenOf({ sub: { name: 'ann' } }), 'holds an object'],
])('a token %s is refused', async (_, token, cause) => {
  const response = await gateway.as(await token()).send('/indexes');
  expect([response.status, (await response.json()).error.message]).toEqual([401, expect.stringContaining(cause)]);
});

test('a new key is fetched, a withdrawn one ends its tokens, and a provider that is down is not blamed on them', async () => {
  const statusOf = async (token) => (await gateway.as(token).send('/indexes')).status;
  const later = (minutes) => {
    vi.setSystemTime(Date.now() + minutes * 60_000);
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, 'now').mockReturnValue(now() + minutes * 60_000);
    onTestFinished(() => clock.mockRestore());
  };
  const old = await tokenOf({ jti: 'old' });
  expect(await statusOf(old)).toBe(200);
  published.keys = [];
  await addSigner('second', 'ES256');
  const renewed = await tokenOf({}, 'second');
  later(1);
  published.isDown = true;
  expect([await statusOf(renewed), await statusOf(old)]).toEqual([503, 200]);
  published.isDown = false;
  expect(await statusOf(renewed)).toBe(200);
  later(10);
  expect(await statusOf(old)).toBe(401);
});

test('with a provider and no key, nobody gets in without a token', async () => {
  const alone = await startGateway({ identityProviders: providers });
  onTestFinished(() => alone.close());
  expect((await alone.send('/indexes')).status).toBe(401);
});

test.each([
  [{ audience: undefined }, 'audience'],
  [{ jwks: 'http://login.example.org/keys' }, 'expected an https URL'],
  [{ filter: 'owner==($sub' }, 'filter of the identity provider "users"'],
  [{ role: 'admin' }, 'has a filter'],
  [{ audience: 'office' }, 'would get no token'],
  [{ name: 'root' }, 'declared twice'],
])('the setting %j is refused at the start', async (change, cause) => {
  const identityProviders = [{ ...providers[0], ...change }, providers[1]];
  const { ready } = createGateway({ data: gateway.folder, keys: [root], identityProviders });
  await expect(ready).rejects.toMatchObject({ code: 'BAD_CONFIG', message: expect.stringContaining(cause) });
});
