import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LONGEST_TIMER_MS } from '../../../grammar/limits.js';
import type { GatewayClient } from '../../../store/copies/GatewayClient.js';
import { namesOf } from '../../catalog/names.js';
import { findSources } from '../../files/bytes/findSources.js';
import type { Uploaded } from '../../http/routes/Uploaded.js';
import { UPLOAD_PARAMETERS } from '../../http/routes/uploadParameters.js';
import { WRITE_PATIENCE_MS } from '../../relay/Relay.js';
import { askGraphql, listingAt, pathOf, post } from '../askGateway.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { inputsOf, readSchemaFile } from '../fileArguments.js';
import { interruptible } from '../interruptible.js';
import { counted, print, printJson, warn } from '../terminal/output.js';
import { withProgress } from '../terminal/Progress.js';
import type { IndexSize } from '../withCatalog.js';
import type { IndexFlags } from './index.js';
import { entriesLike, printList, withSizes } from './names.js';
import type { ReindexFlags } from './reindex.js';
import type { SchemaFlags } from './schema.js';

// What the commands of the same names do with --url.

const PROGRESS_MS = 500;

export async function runList(client: GatewayClient, pattern: string | undefined, flags: CommonFlags): Promise<void> {
  const entries = entriesLike(pattern, (await listingAt(client)).entries);
  printList(await withSizes(entries, (name) => sizeAt(client, name)), client.base, pattern, flags);
}

/** Each index is asked by itself, since one that fails would void the whole of an answer. */
async function sizeAt(client: GatewayClient, name: string): Promise<Partial<IndexSize>> {
  const query = 'query ($name: String!) { index(name: $name) { documents shards } }';
  return (await askGraphql<{ index: Partial<IndexSize> }>(client, query, { name })).index;
}

/** The gateway goes on if its caller leaves, so Ctrl-C asks it to stop. */
export async function runReindex(client: GatewayClient, name: string, flags: ReindexFlags): Promise<void> {
  refuseLocalFlags(flags);
  const path = pathOf(name, 'reindex');
  const options = { schema: await readSchemaFile(flags.schema), shards: flags.shards };
  const ended = new AbortController();
  const watch = async (onProgress: (fraction: number) => void): Promise<void> => {
    for (const { signal } = ended; ; ) {
      await sleep(PROGRESS_MS, undefined, { signal });
      const { reindexing } = await client.json<{ reindexing: number | null }>(path, { signal });
      if (reindexing !== null) onProgress(reindexing);
    }
  };
  await withProgress(`Reindexing ${name}`, (onProgress) =>
    interruptible((signal) => {
      // What goes wrong with these two shows in the answer that is waited for.
      signal.addEventListener('abort', () => client.json(path, { method: 'DELETE' }).catch(() => {}));
      watch(onProgress).catch(() => {});
      return post(client, path, options, LONGEST_TIMER_MS).finally(() => ended.abort());
    }),
  );
  if (flags.json) printJson([{ name }]);
  else print(`Reindexed ${name}.`);
}

export async function runSchema(client: GatewayClient, name: string | undefined, flags: SchemaFlags): Promise<void> {
  if (name === undefined) throw new UsageError('With --url, name an index. The GraphQL schema comes by introspection.');
  const changes = await readSchemaFile(flags.update);
  if (changes === undefined) return printJson(await client.json(pathOf(name, 'schema')));
  await post(client, pathOf(name, 'schema'), changes);
  print(`Changed the schema of ${name}.`);
}

export async function runPromote(client: GatewayClient, name: string, flags: CommonFlags): Promise<void> {
  await askGraphql(client, 'mutation ($name: String!) { promote(index: $name) { name } }', { name });
  const listing = await listingAt(client);
  const members = listing.leaves(namesOf(name));
  const indexes = listing.entries.filter((entry) => entry.kind === 'index' && members.includes(entry.name));
  const sized = await withSizes(indexes, (index) => sizeAt(client, index));
  if (flags.json) return printJson(sized.map(({ name, documents }) => ({ name, documents })));
  for (const { name: index, documents } of sized)
    print(`${index} takes writes now${documents === undefined ? '' : `: ${counted(documents, 'document')}`}.`);
}

const LOCAL_FLAGS = {
  dryRun: '--dry-run',
  rejects: '--rejects',
  keepCommits: '--keep-commits',
  workers: '--workers',
  embed: '--embed',
  embedder: '--embedder',
};

function refuseLocalFlags(flags: CommonFlags): void {
  for (const [key, flag] of Object.entries(LOCAL_FLAGS)) {
    if (key in flags) throw new UsageError(`${flag} does not go with --url. Run it where the data folder is.`);
  }
}

/** The file is read by the gateway, so that it is loaded in one commit and by the schema that is there. */
export async function runIndex(client: GatewayClient, name: string, paths: string[], flags: IndexFlags): Promise<void> {
  refuseLocalFlags(flags);
  const [source, ...others] = await findSources(inputsOf(paths), ['csv', 'tsv', 'json', 'jsonl', 'ndjson', 'log']);
  if (others.length > 0) throw new UsageError('With --url, each file is a load of its own. Give one at a time.');
  const given: Record<string, unknown> = {
    ...flags,
    name: basename(source.name),
    schema: await readSchemaFile(flags.schema),
    ...(flags.id === false && { id: undefined, noId: true }),
  };
  const parameters = new URLSearchParams();
  for (const [key, kind] of Object.entries(UPLOAD_PARAMETERS)) {
    const value = given[key];
    if (value !== undefined) parameters.set(key, kind === 'json' ? JSON.stringify(value) : String(value));
  }
  const ask = { method: 'POST', body: source.read(true), patienceMs: WRITE_PATIENCE_MS };
  const report = await client
    .json<Uploaded>(`${pathOf(name, 'documents')}?${parameters}`, ask)
    .finally(() => source.close?.());
  const over = report.replaced ? ` That replaced ${counted(report.replaced, 'existing document')}.` : '';
  if (flags.json) printJson(report);
  else print(`Loaded ${counted(report.documents, 'document')} into ${name}.${over}`);
  for (const warning of [...report.warnings, ...report.badRows]) warn(warning);
  if (report.skipped > 0) warn(`${counted(report.skipped, 'bad row was', 'bad rows were')} left out.`);
}
