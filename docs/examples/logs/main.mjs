// A month of JSON logs in daily indexes under one alias, with retention, a shipper and a live subscription.
// Usage: node main.mjs. It ends by itself.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { createGateway } from 'calla-search';

const data = mkdtempSync(join(tmpdir(), 'calla-logs-'));
process.on('exit', () => rmSync(data, { recursive: true }));

/** Runs the command as a shell would, with the documents on its standard input. */
function calla(args, documents = []) {
  const command = fileURLToPath(new URL('dist/gateway/cli/main.js', import.meta.resolve('calla-search/package.json')));
  const input = documents.map((document) => `${JSON.stringify(document)}\n`).join('');
  console.log(`\n$ calla ${args.map((arg) => (/[ *{(]/.test(arg) ? `'${arg}'` : arg)).join(' ')}`);
  execFileSync(process.execPath, [command, '--data', data, ...args], {
    cwd: data,
    input,
    stdio: ['pipe', 'inherit', 'inherit'],
  });
}

const DAY = 86_400_000;
const today = Math.floor(Date.now() / DAY) * DAY;

// The mail service logs its status as a word, and the others as a number.
const month = Array.from({ length: 30 * 24 * 6 }, (_, n) => ({
  at: new Date(today - 30 * DAY + n * 600_000),
  service: ['api', 'mail', 'web'][n % 3],
  status: n % 3 === 1 ? 'sent' : n % 50 === 0 ? 504 : 200,
  took: 20 + ((n * 37) % 400) + (n % 3 === 1 ? 900 : 0),
  client: n % 4 === 0 ? `10.0.0.${n % 250}` : `203.0.113.${n % 250}`,
  ...(n % 50 === 0 ? { level: 'error', message: 'UpstreamTimeoutError' } : { level: 'info', message: 'served' }),
}));

// Each line goes to the index for its day, which is made from the template when it is first needed.
const template = {
  dynamic: 'any',
  fields: { at: { type: 'date' }, client: { type: 'ip' }, level: { type: 'keyword' } },
};
writeFileSync(join(data, 'template.json'), JSON.stringify(template));
calla(['alias', 'logs', 'logs-{at:yyyy-MM-dd}', '--schema', 'template.json', '--keep', '7d', '--accept', '35d,1d']);

// A line from a machine whose clock is wrong is set aside.
calla(['index', 'logs', '-', '--skip-bad'], [...month, { at: '2099-01-01T00:00:00Z', message: 'booted' }]);
calla(['search', 'logs', 'contains(message, "timeout") and client=10.0.0.0/8 sort by at desc limit 3 facet status']);

// Which services were slowest since yesterday?
calla(['search', 'logs', 'at>=yesterday stats p95(took) as slow by service sort by slow desc']);
// When did the errors come?
calla(['search', 'logs', 'level=error and at>=today-6d stats count() by bin(at, 1d)']);
// Who calls the most?
calla(['search', 'logs', 'stats count() by client sort by count desc limit 3']);
// How many clients got each status?
calla(['search', 'logs', 'stats distinct(client) as clients by status']);
// When did each service last fail?
calla(['search', 'logs', 'level=error stats max(at) as last, count() by service']);

// A gateway deletes the days that are past keeping when it starts, and then hourly.
const gateway = createGateway({ data, log: { level: 'error' } });
await gateway.ready;
const server = createServer(gateway).listen(0, '127.0.0.1');
await once(server, 'listening');

const url = `http://127.0.0.1:${server.address().port}`;

function graphql(query, accept = 'application/json') {
  return fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept },
    body: JSON.stringify({ query }),
  });
}

const daily = await graphql(`{
  search(index: "logs", lql: "level=error") {
    histogram(field: "at", interval: "day") { key count }
  }
}`);
console.log('\nErrors on the days that are kept:');
for (const { key, count } of (await daily.json()).data.search.histogram) {
  console.log(`  ${key.slice(0, 10)}  ${count}`);
}

// Once the response has begun, the subscription is open. It hears of any writer, and follows into a new day.
const live = await graphql(
  'subscription { matches(index: "logs", lql: "level=error") { index fields } }',
  'text/event-stream',
);

// This is what Fluent Bit or Vector would send: a line with the action before each document.
const lines = [
  { at: new Date(), service: 'web', status: 200, level: 'info', message: 'served' },
  { at: new Date(), service: 'mail', status: 'bounced', level: 'error', message: 'disk full' },
].map((line) => `{"create":{}}\n${JSON.stringify(line)}\n`);
const { items } = await (await fetch(`${url}/logs/_bulk`, { method: 'POST', body: lines.join('') })).json();
console.log(`\nShipped: ${items.map(({ create }) => create.result).join(', ')}`);

const events = Readable.fromWeb(live.body);
for await (const line of createInterface({ input: events })) {
  if (!line.startsWith('data: ')) continue;
  const { index, fields } = JSON.parse(line.slice('data: '.length)).data.matches;
  console.log(`\nLive, from ${index}: ${fields.service}: ${fields.message}`);
  break;
}
events.destroy();

await gateway.close();
server.close();
server.closeAllConnections();
