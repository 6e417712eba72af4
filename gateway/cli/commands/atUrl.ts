import { basename } from 'node:path';
import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import { CallaError, type ErrorCode } from '../../../grammar/CallaError.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { GatewayClient } from '../../../store/copies/GatewayClient.js';
import type { Entry } from '../../catalog/Listing.js';
import { matchesPattern, namesOf } from '../../catalog/names.js';
import type { Written } from '../../catalog/WriteTarget.js';
import { findSources } from '../../files/bytes/findSources.js';
import { UPLOAD_PARAMETERS, type Uploaded } from '../../http/routes/uploadParameters.js';
import { WRITE_PATIENCE_MS } from '../../relay/Relay.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { inputsOf, readSchemaFile } from '../fileArguments.js';
import { counted, print, printJson, warn } from '../terminal/output.js';
import type { IndexFlags } from './index.js';
import { drawList, guardedBatch, type MatchFlags, requestOf, requireMatchFlags } from './names.js';
import type { SchemaFlags } from './schema.js';

// What the commands of the same names do with --url.

const pathOf = (name: string, route: string): string => `/indexes/${encodeURIComponent(name)}/${route}`;

function post<T>(client: GatewayClient, path: string, value: object): Promise<T> {
  const headers = { 'content-type': 'application/json' };
  return client.json(path, { method: 'POST', headers, body: stringifyExactly(value), patienceMs: WRITE_PATIENCE_MS });
}

async function mutate(client: GatewayClient, field: string, name: string): Promise<void> {
  const operation = { query: `mutation ($name: String!) { ${field} }`, variables: { name } };
  type Answer = { errors?: { message: string; extensions?: { code?: ErrorCode } }[] };
  const [error] = (await post<Answer>(client, '/graphql', operation)).errors ?? [];
  if (error) throw client.errorOf({ code: error.extensions?.code ?? 'INTERNAL', message: error.message });
}

export async function runList(client: GatewayClient, pattern: string | undefined, flags: CommonFlags): Promise<void> {
  const patterns = namesOf(pattern ?? '*');
  const entries = await client.json<Entry[]>('/indexes');
  const listed = entries.filter(({ name }) => patterns.some((wanted) => matchesPattern(wanted, name)));
  if (flags.json) printJson(listed);
  else if (listed.length > 0) print(...drawList(listed));
}

export async function runDelete(client: GatewayClient, name: string, flags: MatchFlags): Promise<void> {
  const guarded = await guardedBatch(flags, DEFAULT_LIMITS);
  if (flags.where === undefined && !flags.ids) {
    const entry = (await client.json<Entry[]>('/indexes')).find((each) => each.name === name);
    if (entry === undefined)
      throw new CallaError('NOT_FOUND', `${client.base} has no index or alias "${name}". Name one.`);
    const kind = entry.kind === 'alias' ? 'alias' : 'index';
    await mutate(client, `${kind === 'alias' ? 'dropAlias' : 'dropIndex'}(name: $name)`, name);
    return flags.json ? printJson([{ name, kind: entry.kind }]) : print(`Deleted the ${kind} ${name}.`);
  }
  const { deleted } = await post<Written>(
    client,
    pathOf(name, guarded ? 'write' : 'delete-by-query'),
    guarded ?? (await requestOf(flags)),
  );
  if (flags.json) printJson([{ name, deleted }]);
  else print(`Deleted ${counted(deleted, 'document')} from ${name}.`);
}

export async function runUpdate(
  client: GatewayClient,
  name: string,
  fields: Document,
  flags: MatchFlags,
): Promise<void> {
  const guarded = await guardedBatch(flags, DEFAULT_LIMITS, fields);
  requireMatchFlags(flags);
  const body = guarded ?? { ...(await requestOf(flags)), fields };
  const { put } = await post<Written>(client, pathOf(name, guarded ? 'write' : 'update-by-query'), body);
  if (flags.json) printJson([{ name, updated: put }]);
  else print(`Updated ${counted(put, 'document')} in ${name}.`);
}

export async function runSchema(client: GatewayClient, name: string | undefined, flags: SchemaFlags): Promise<void> {
  if (name === undefined) throw new UsageError('With --url, name an index. The GraphQL schema comes by introspection.');
  const changes = await readSchemaFile(flags.update);
  if (changes === undefined) return printJson(await client.json(pathOf(name, 'schema')));
  await post(client, pathOf(name, 'schema'), changes);
  print(`Changed the schema of ${name}.`);
}

export async function runPromote(client: GatewayClient, name: string, flags: CommonFlags): Promise<void> {
  await mutate(client, 'promote(index: $name) { name }', name);
  if (flags.json) printJson([{ name }]);
  else print(`${name} takes writes now.`);
}

const LOCAL_FLAGS = {
  dryRun: '--dry-run',
  rejects: '--rejects',
  keepCommits: '--keep-commits',
  workers: '--workers',
  embed: '--embed',
};

/** The file is read by the gateway, so that it is loaded in one commit and by the schema that is there. */
export async function runIndex(client: GatewayClient, name: string, paths: string[], flags: IndexFlags): Promise<void> {
  for (const [key, flag] of Object.entries(LOCAL_FLAGS)) {
    if (key in flags) throw new UsageError(`${flag} does not go with --url. Run it where the data folder is.`);
  }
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
  if (flags.json) printJson(report);
  else print(`Loaded ${counted(report.documents, 'document')} into ${name}.`);
  for (const warning of [...report.warnings, ...report.badRows]) warn(warning);
  if (report.skipped > 0) warn(`${counted(report.skipped, 'bad row was', 'bad rows were')} left out.`);
}
