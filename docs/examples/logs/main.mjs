// A month of JSON logs in daily indexes under one alias, and a subscription that follows it into the next day.
// Usage: node main.mjs. It ends by itself.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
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
  console.log(`\n$ calla ${args.map((arg) => (/[ *{]/.test(arg) ? `'${arg}'` : arg)).join(' ')}`);
  execFileSync(process.execPath, [command, '--data', data, ...args], { input, stdio: ['pipe', 'inherit', 'inherit'] });
}

const june = Array.from({ length: 30 * 24 * 6 }, (_, n) => ({
  at: new Date(Date.UTC(2025, 5, 1, 0, 10 * n)),
  service: ['api', 'mail', 'web'][n % 3],
  took: (n * 37) % 900,
  ...(n % 50 === 0 ? { level: 'error', message: 'connection timed out' } : { level: 'info', message: 'served' }),
}));

// Each line goes to the index for its day, which is made when it is first needed.
calla(['alias', 'logs', 'logs-*', '--write', 'logs-{at:yyyy-MM-dd}']);
calla(['index', 'logs', '-'], june);
calla(['search', 'logs', '"timed out" and at>=2025-06-24 sort by at desc limit 3 facet service']);

// Retention is deleting an index: the alias goes by its pattern.
calla(['delete', 'logs-2025-06-01']);

const gateway = createGateway({ data, log: { level: 'error' } });
await gateway.ready;
const server = createServer(gateway).listen(0, '127.0.0.1');
await once(server, 'listening');

function graphql(query, accept = 'application/json') {
  return fetch(`http://127.0.0.1:${server.address().port}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept },
    body: JSON.stringify({ query }),
  });
}

const weekly = await graphql(`{
  search(index: "logs", lql: "level=error") {
    histogram(field: "at", interval: "week") { key count }
  }
}`);
console.log('\nErrors by week:');
for (const { key, count } of (await weekly.json()).data.search.histogram) {
  console.log(`  ${key.slice(0, 10)}  ${count}`);
}

// Once the response has begun, the subscription is open. It hears of any writer, here another process.
const live = await graphql(
  'subscription { matches(index: "logs", lql: "level=error") { index fields } }',
  'text/event-stream',
);
calla(
  ['index', 'logs', '-'],
  [
    { at: '2025-07-01T00:00:01Z', service: 'web', took: 12, level: 'info', message: 'served' },
    { at: '2025-07-01T00:00:02Z', service: 'mail', took: 3, level: 'error', message: 'disk full' },
  ],
);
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
