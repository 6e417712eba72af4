import { createHmac } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createToken } from '../../../gateway/access/createToken.js';
import { startGateway } from '../../support/gateway.js';

const KEY = { name: 'café 名', key: '0123456789abcdef', role: 'admin', indexes: ['*'] };
const SECRET = Buffer.from(KEY.key);
const LATER = 4e9;

/** Made by 0.1.0, for Zoë's notes and with the role "write". It expires in 2118. */
const RELEASED =
  'eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCIsImtpZCI6ImNhZsOpIOWQjSJ9.eyJleHAiOjQ3MDAwMDAwMDAuMjUsImZpbHRlciI6Im93bmVyPSR1c2VyIiwidmFyaWFibGVzIjp7InVzZXIiOiJab8OrIn0sImluZGV4ZXMiOlsibm90ZXMiXSwicm9sZSI6IndyaXRlIn0._KTDlOOTUC9I_aK7l2bD9EGnWY65QZ_NsONT27G3lTM';

let gateway;
beforeAll(async () => {
  gateway = await startGateway({ keys: [KEY] });
  await gateway.as(KEY.key).create('notes', [
    { id: 'z', owner: 'Zoë' },
    { id: 'a', owner: 'Ann' },
  ]);
});
afterAll(() => gateway.close());

const sign = (claims, header) =>
  new SignJWT(claims).setProtectedHeader({ alg: 'HS256', kid: KEY.name, ...header }).sign(SECRET);

test('a token of the first release still holds', async () => {
  expect(await gateway.as(RELEASED).ids('notes')).toEqual(['z']);
  expect(await gateway.as(RELEASED).ask('{ viewer { key role } }')).toEqual({
    viewer: { key: KEY.name, role: 'WRITE' },
  });
});

test('tokens pass to and from another implementation', async () => {
  const { payload } = await jwtVerify(createToken(KEY, { expiresInSeconds: 60, filter: 'owner=Ann' }), SECRET);
  expect(await gateway.as(await sign({ ...payload, sub: 'ann', aud: 'any' })).ids('notes')).toEqual(['a']);
});

test('a filter that no gateway would take is signed with a warning, once', async () => {
  const warned = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warned.mockRestore());
  const signed = (filter, variables) => createToken(KEY, { expiresInSeconds: 60, filter, variables });
  signed('owner==$user and at<$now', { user: 'Ann', now: new Date() });
  signed(`owner==${'a'.repeat(1 << 20)}`);
  expect(warned).not.toHaveBeenCalled();
  const [unset] = [{ user: undefined }, undefined].map((variables) => signed('owner==$user', variables));
  signed('owner==Ann limit 1');
  expect(warned.mock.calls).toEqual([
    [expect.stringMatching(/token of the key "café 名".*"\$user" has no value/), 'CallaWarning'],
    [expect.stringContaining('Only conditions'), 'CallaWarning'],
  ]);
  expect((await gateway.as(unset).send('/indexes')).status).toBe(401);
});

function signText(payload) {
  const signed = `${RELEASED.split('.')[0]}.${Buffer.from(payload).toString('base64url')}`;
  return `${signed}.${createHmac('sha256', SECRET).update(signed).digest('base64url')}`;
}

test('a whole number past 2^53 stands for itself, and not for its neighbour', async () => {
  const [mine, other] = ['9007199254740993', '9007199254740992'];
  const documents = [mine, other].map((id) => ({ id, user: id }));
  await gateway.as(KEY.key).create('posts', documents, { schema: { fields: { user: { type: 'integer' } } } });
  const tokens = [
    signText(`{"exp": 9223372036854775807, "filter": "user=$user", "variables": {"user": ${mine}}}`),
    createToken(KEY, { expiresInSeconds: 60, filter: 'user=$user', variables: { user: BigInt(mine) } }),
  ];
  for (const token of tokens) expect(await gateway.as(token).ids('posts')).toEqual([mine]);
});

test.each([
  ['nor a token signed with one', () => sign({ exp: LATER }, { alg: 'HS512' })],
  ['nor a token signed with one', () => sign({ exp: LATER }, { kid: 'other' })],
  ['nor a token signed with one', () => 'a.b.c'],
  ['claims are not valid: exp', () => sign({})],
  ['claims are not valid: Unrecognized key', () => sign({ exp: LATER, filtre: 'owner=Ann' })],
  ['claims are not valid: role', () => sign({ exp: LATER, role: 'admin' })],
  ['claims are not valid', () => signText('not JSON')],
  ['not valid yet', () => sign({ exp: LATER, nbf: LATER - 1 })],
  ['has expired', () => sign({ exp: 0 })],
  ['The filter of the token', () => sign({ exp: LATER, filter: 'a=(' })],
])('refuses with "%s" (case %#)', async (message, make) => {
  const response = await gateway.as(await make()).send('/indexes');
  expect([response.status, (await response.json()).error.message]).toEqual([401, expect.stringContaining(message)]);
});
