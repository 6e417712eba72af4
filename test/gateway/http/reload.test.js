import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { createGateway, createToken } from '../../../gateway/library.js';
import { testFolder } from '../../support/folders.js';
import { clientOf, outcomeOf, spawnGateway, startGateway } from '../../support/gateway.js';

const keyOf = (name, terms) => ({ name, key: `${name}-key-0123456789`, role: 'search', indexes: ['*'], ...terms });
const ADMIN = keyOf('admin', { role: 'admin' });
const MATCHES = 'subscription { matches(index: "shop") { id } }';
const SHOP = [
  { id: 'a', price: 10 },
  { id: 'b', price: 90 },
];

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A gateway with the index "shop", in a server of its own. */
async function mounted(options) {
  const logs = [];
  const fixed = { data: testFolder(), logTo: { write: (line) => logs.push(JSON.parse(line)) } };
  const gateway = createGateway({ ...fixed, ...options });
  const url = await listen(createServer(gateway).on('upgrade', gateway.upgrade));
  onTestFinished(() => gateway.close());
  const admin = clientOf(url, ADMIN.key);
  await admin.create('shop', SHOP);
  return { url, admin, logs, as: (key) => clientOf(url, key), reload: (next) => gateway.reload({ ...fixed, ...next }) };
}

async function socketTo(url, authorization) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws');
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init', payload: { authorization } }));
  await once(socket, 'message');
  return { socket, closed: once(socket, 'close').then(([code]) => code) };
}

const endOf = async (subscription) => [
  (await subscription.next()).errors[0].extensions.code,
  await subscription.next(),
];

test('SIGHUP reads the config and its secret files again, and a bad file changes nothing', async () => {
  const folder = testFolder();
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const settings = { data: 'data', keys: [{ ...ADMIN, key: { file: 'admin.key' } }] };
  write('calla.json', JSON.stringify(settings));
  write('admin.key', 'the-first-key-0123456789\n');
  const { url, child, lines, exited } = await spawnGateway(['--config', join(folder, 'calla.json')]);
  onTestFinished(() => child.kill('SIGKILL'));
  const statusFor = async (key) => (await clientOf(url, `the-${key}-key-0123456789`).send('/indexes')).status;
  const hangUp = async (message) => {
    lines.length = 0;
    child.kill('SIGHUP');
    await expect.poll(() => lines.join(), { timeout: 20_000 }).toContain(message);
    return [await statusFor('first'), await statusFor('second')];
  };

  write('admin.key', 'the-second-key-0123456789\r\n');
  write('calla.json', '{"keys": [');
  expect(await hangUp('is not JSON')).toEqual([200, 401]);
  write('calla.json', JSON.stringify(settings));
  expect(await hangUp('"reloaded"')).toEqual([401, 200]);
  expect(lines.join()).not.toContain('restart');
  write('admin.key', '');
  expect(await hangUp('admin.key, which is empty')).toEqual([401, 200]);
  child.kill();
  expect(await exited).toEqual([0, null]);
});

test('what a removed or changed key has open ends, with its tokens, and the others go on', async () => {
  const [gone, narrowed] = [keyOf('gone'), keyOf('narrowed')];
  const { url, as, admin, reload } = await mounted({ keys: [ADMIN, gone, narrowed] });
  const [ofGone, ofNarrowed] = [gone, narrowed].map((key) => createToken(key, { expiresInSeconds: 3600 }));
  const ending = [gone.key, narrowed.key, ofGone, ofNarrowed];
  const [kept, ...ended] = await Promise.all([ADMIN.key, ...ending].map((key) => as(key).subscribe(MATCHES)));
  const [open, ...closing] = await Promise.all([ADMIN.key, ...ending].map((key) => socketTo(url, key)));
  closing[0].socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query: MATCHES } }));
  await expect.poll(() => admin.metric('calla_subscriptions'), { timeout: 20_000 }).toBe(6);

  await reload({ keys: [ADMIN, { ...narrowed, filter: 'price<50' }] });
  for (const subscription of ended) expect(await endOf(subscription)).toEqual(['UNAUTHENTICATED', undefined]);
  for (const { closed } of closing) expect(await closed).toBe(4403);
  for (const key of [gone.key, ofGone]) expect(await outcomeOf(as(key).ids('shop'))).toBe('UNAUTHENTICATED');
  for (const key of [narrowed.key, ofNarrowed]) expect(await as(key).ids('shop')).toEqual(['a']);
  await admin.write('shop', [{ id: 'c' }]);
  expect(await kept.next()).toEqual({ data: { matches: { id: 'c' } } });
  expect(open.socket.readyState).toBe(WebSocket.OPEN);
});

test('terms that do not fit the fields are logged once, when the key or its token first searches', async () => {
  const loose = keyOf('loose', { filter: 'tenant=acme', hiddenFields: ['cost', 'suplier'] });
  const sound = keyOf('sound', { filter: 'tenant==acme and price=1', hiddenFields: ['cost', 'variants.c*'] });
  const { as, admin, logs, reload } = await mounted({ keys: [ADMIN, loose, sound] });
  const warnings = () =>
    logs
      .splice(0)
      .flatMap(({ level, key, index, msg }) => (level === 'warn' && index ? `${key} ${index}: ${msg}` : []));
  const product = (tenant) => ({ id: tenant, tenant, price: 1, cost: 1, supplier: 'x', variants: [{ cost: 1 }] });
  await admin.create('mall', []);
  await as(loose.key).ids('mall');
  await admin.write('mall', ['acme', 'acme-outlet'].map(product));
  expect(await as(sound.key).ids('mall')).toEqual(['acme']);
  expect(warnings()).toEqual([]);

  for (const key of [loose.key, loose.key, createToken(loose, { expiresInSeconds: 60 })]) {
    expect(await as(key).ids('mall')).toHaveLength(2);
  }
  expect(warnings()).toEqual([
    expect.stringMatching(/^loose mall: .*text field "tenant".*==/),
    expect.stringMatching(/^loose mall: .*"cost", which does not hide "variants.cost"/),
    expect.stringMatching(/^loose mall: .*no field "suplier". Did you mean "supplier"/),
  ]);

  await as(createToken(ADMIN, { expiresInSeconds: 60, filter: 'tenant=$t', variables: { t: 'acme' } })).ids('mall');
  await reload({ keys: [ADMIN, { ...sound, filter: 'tennant==acme' }] });
  expect(await as(sound.key).ids('mall')).toEqual([]);
  expect(warnings()).toEqual([
    expect.stringMatching(/^admin mall: .*text field "tenant"/),
    expect.stringMatching(/^sound mall: .*no field "tennant". Did you mean "tenant"/),
  ]);
});

test('the first key shuts out the anonymous, and the last cannot be removed', async () => {
  const { as, reload } = await mounted({});
  const subscription = await as().subscribe(MATCHES);
  await reload({ keys: [ADMIN] });
  expect(await endOf(subscription)).toEqual(['UNAUTHENTICATED', undefined]);
  await expect(reload({})).rejects.toThrow('Without its last key');
  expect(await outcomeOf(as().ids('shop'))).toBe('UNAUTHENTICATED');
});

test('an identity provider comes and goes', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
  const jwks = await listen(createServer((_, response) => response.end(keys)));
  const staff = {
    name: 'staff',
    issuer: 'https://login.example.org/',
    audience: 'search',
    jwks,
    role: 'search',
    indexes: ['*'],
  };
  const claims = new SignJWT({ iss: staff.issuer, aud: staff.audience }).setExpirationTime('1h');
  const { as, reload } = await mounted({ keys: [ADMIN] });
  const user = as(await claims.setProtectedHeader({ alg: 'ES256' }).sign(privateKey));
  await reload({ keys: [ADMIN], identityProviders: [staff] });
  const subscription = await user.subscribe(MATCHES);
  expect(await user.ids('shop')).toEqual(['a', 'b']);
  await reload({ keys: [ADMIN] });
  expect(await endOf(subscription)).toEqual(['UNAUTHENTICATED', undefined]);
  expect(await outcomeOf(user.ids('shop'))).toBe('UNAUTHENTICATED');
});

test('members and followers come, change and go, all together or not at all', async () => {
  const other = await startGateway();
  onTestFinished(() => other.close());
  await other.create('one', [{ id: 'x' }]);
  await other.create('two', [{ id: 'y' }]);
  const { admin, logs, reload } = await mounted({});
  const declaring = (index) => ({
    remotes: { far: { urls: [other.url], index } },
    aliases: { all: { members: ['shop', 'far'] } },
    follow: { [`copy-${index}`]: { source: `${other.url}/indexes/${index}` } },
  });
  const followed = async () => (await (await admin.send('/metrics')).text()).match(/(?<=lag_seconds\{index=")[^"]+/g);

  await reload(declaring('one'));
  expect(await admin.ids('all')).toEqual(['a', 'b', 'x']);
  await expect.poll(() => admin.ids('copy-one').catch(() => {}), { timeout: 20_000 }).toEqual(['x']);

  for (const fault of [
    { keys: [keyOf('bad', { filter: 'price<' })] },
    { keys: [keyOf('good')], follow: { 'a*': { source: `${other.url}/indexes/two` } } },
  ]) {
    await expect(reload({ ...declaring('two'), ...fault })).rejects.toThrow();
    expect(await admin.ids('all')).toEqual(['a', 'b', 'x']);
    expect(await followed()).toEqual(['copy-one']);
  }

  await reload(declaring('two'));
  expect(await admin.ids('all')).toEqual(['a', 'b', 'y']);
  expect(await followed()).toEqual(['copy-two']);
  await reload({ console: false });
  expect(await outcomeOf(admin.ids('far'))).toBe('NOT_FOUND');
  expect(await followed()).toBeNull();
  expect(logs.at(-2)).toMatchObject({ level: 'warn', settings: ['console'] });
});

test('new limits hold for open indexes, documents seen before and other gateways', async () => {
  const { url, admin, reload } = await mounted({});
  const front = await startGateway({ remotes: { shop: { urls: [url] } } });
  onTestFinished(() => front.close());
  const attempts = [
    () => admin.write('shop', [{ id: 'c', note: 'x'.repeat(3000) }]),
    () => admin.ask('{ a: __typename b: __typename }'),
    () => admin.ids('shop', 'price in (1, 2, 3)'),
    () => front.ids('shop', 'price in (1, 2, 3)'),
  ];
  const succeeding = async () =>
    (await Promise.allSettled(attempts.map((attempt) => attempt()))).map(({ status }) => status === 'fulfilled');
  expect(await succeeding()).toEqual([true, true, true, true]);
  await reload({ limits: { documentBytes: 2000, aliases: 1, inValues: 2 } });
  expect(await succeeding()).toEqual([false, false, false, false]);
  await reload({});
  expect(await succeeding()).toEqual([true, true, true, true]);
});
