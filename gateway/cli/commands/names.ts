import { relative } from 'node:path';
import { CallaError, type ErrorData } from '../../../grammar/CallaError.js';
import { type Limits, withDefaults } from '../../../grammar/limits.js';
import { parseConditions, parseLql } from '../../../grammar/lql/parseLql.js';
import type { Query } from '../../../grammar/Query.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { Changes } from '../../catalog/Changes.js';
import type { Entry } from '../../catalog/Listing.js';
import { matchesPattern, namesOf } from '../../catalog/names.js';
import type { Written } from '../../catalog/WriteTarget.js';
import type { AliasConfig } from '../../config/Config.js';
import { RemoteWrites } from '../../relay/RemoteWrites.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError, withCaret } from '../errors.js';
import { tabulate } from '../terminal/drawTable.js';
import { bytes, count, counted, inform, print, printable, printJson, warn } from '../terminal/output.js';
import { type IndexSize, sizeOf } from '../withCatalog.js';

type Listed = Entry & Partial<IndexSize> & { error?: ErrorData };

export async function runList(catalog: Catalog, pattern: string | undefined, flags: CommonFlags): Promise<void> {
  const patterns = namesOf(pattern ?? '*');
  const { data } = catalog.config;
  const listed: Listed[] = [];
  for (const entry of catalog.entries()) {
    if (patterns.some((wanted) => matchesPattern(wanted, entry.name))) listed.push(await describe(catalog, entry));
  }
  if (flags.json) printJson(listed);
  else if (listed.length > 0) print(...drawList(listed));
  else if (pattern) inform(`Nothing matches ${pattern}.`);
  else inform(`${relative('', data) || data} has no index yet. Make one with: calla index NAME FILE`);
  for (const { name, error } of listed) if (error) warn(`${name}: ${error.message}`);
}

/** One index that cannot be opened does not hide the others. */
async function describe(catalog: Catalog, entry: Entry): Promise<Listed> {
  try {
    return entry.kind === 'index' ? { ...entry, ...(await catalog.use(entry.name, sizeOf)) } : entry;
  } catch (error) {
    if (error instanceof CallaError) return { ...entry, error: error.toJSON() };
    throw error;
  }
}

export function drawList(listed: Listed[]): string[] {
  const blankOr = (value: number | undefined, format = count) => (value === undefined ? '' : format(value));
  return tabulate(listed, {
    name: (entry) => entry.name,
    kind: (entry) => entry.kind,
    'documents>': (entry) => entry.error?.code ?? blankOr(entry.documents),
    'shards>': (entry) => blankOr(entry.shards),
    'size>': (entry) => blankOr(entry.bytes, bytes),
    ...(listed.some((entry) => entry.members) && { members: describeAlias }),
  });
}

export async function runAlias(
  catalog: Catalog,
  name: string,
  words: string[],
  flags: CommonFlags & Omit<AliasConfig, 'members' | 'schema'> & { schema?: string },
): Promise<void> {
  const members = words.flatMap((word) => word.split(','));
  if (members.length === 0 && flags.write)
    throw new UsageError('--write needs the members too: calla alias NAME MEMBER…');
  const before = members.length > 0 ? undefined : catalog.entry(name);
  if (before && before.kind !== 'alias')
    throw new CallaError('BAD_NAME', `"${name}" is an index, not an alias. See calla list.`);
  const { write, shards, keep, accept } = flags;
  const schema =
    flags.schema === undefined ? undefined : await (await import('../fileArguments.js')).readSchemaFile(flags.schema);
  const settings = { write, schema, shards, keep, accept };
  const isUnchanged = before && Object.values(settings).every((setting) => setting === undefined);
  const alias = isUnchanged
    ? before
    : await catalog.setAlias(name, withDefaults<AliasConfig>(before ?? { members }, settings));
  if (flags.json) printJson(alias);
  else print(printable(`${name} → ${describeAlias(alias)}`));
}

function describeAlias({ members, write, schema, shards, keep, accept }: Entry): string {
  const template = [schema && 'a schema', shards && counted(shards, 'shard')].filter(Boolean).join(' and ');
  const parts = [
    members?.join(', '),
    write && `writes go to ${write}`,
    template && `new indexes get ${template}`,
    keep && `keeps ${keep}`,
    accept && `accepts ${accept}`,
  ];
  return parts.filter(Boolean).join('; ');
}

export interface MatchFlags extends CommonFlags {
  where?: string;
  var?: Record<string, unknown>;
  ids?: string[];
  guard?: string;
}

export async function runDelete(catalog: Catalog, expression: string, flags: MatchFlags): Promise<void> {
  const { where, ids } = flags;
  const results: object[] = [];
  const report = (result: object, line: string) => (flags.json ? results.push(result) : print(line));
  const guarded = await guardedBatch(flags, catalog.config.limits);
  if (guarded) {
    const { deleted } = await writeGuarded(catalog, expression, guarded);
    report({ name: expression, deleted }, `Deleted ${counted(deleted, 'document')} from ${expression}.`);
  } else if (where === undefined && !ids) {
    for (const { name, kind } of entriesOf(catalog, expression)) {
      await catalog.drop(name);
      report({ name, kind }, `Deleted the ${kind === 'alias' ? 'alias' : 'index'} ${name}.`);
    }
  } else {
    const request = await requestOf(flags);
    for (const name of writeTargets(catalog, expression)) {
      const { deleted } = await writeTo(catalog, name, (index) => index.deleteByQuery(request));
      report({ name, deleted }, `Deleted ${counted(deleted, 'document')} from ${name}.`);
    }
  }
  if (flags.json) printJson(results);
}

export async function runUpdate(
  catalog: Catalog,
  expression: string,
  fields: Document,
  flags: MatchFlags,
): Promise<void> {
  const guarded = await guardedBatch(flags, catalog.config.limits, fields);
  requireMatchFlags(flags);
  const request = await requestOf(flags);
  const results: object[] = [];
  for (const name of guarded ? [expression] : writeTargets(catalog, expression)) {
    const { put } = await (guarded
      ? writeGuarded(catalog, name, guarded)
      : writeTo(catalog, name, (index) => index.updateByQuery(request, fields)));
    if (flags.json) results.push({ name, updated: put });
    else print(`Updated ${counted(put, 'document')} in ${name}.`);
  }
  if (flags.json) printJson(results);
}

export function requireMatchFlags({ where, ids }: MatchFlags): void {
  if (where === undefined && !ids) throw new UsageError("Give --where or --ids. For all, give --where '*'.");
}

export async function requestOf({ where, ids, var: variables }: MatchFlags): Promise<SearchRequest> {
  if (where !== undefined && ids) throw new UsageError('Give --where or --ids, not both.');
  if (where !== undefined) await withCaret(where, () => parseLql(where, variables));
  return ids ? { query: { type: 'ids', values: ids } } : { lql: where, variables };
}

/** With `--guard`, the one batch that sets `fields` in the documents of `--ids`, or without them deletes those. */
export async function guardedBatch(
  { where, ids, guard: lql, var: variables }: MatchFlags,
  limits: Limits,
  fields?: Document,
): Promise<Changes | undefined> {
  if (lql === undefined) return undefined;
  if (!ids || where !== undefined)
    throw new UsageError('--guard is a condition on the documents of --ids. Give those, and no --where.');
  const guard = await withCaret(lql, () => parseConditions(lql, variables, limits));
  const distinct = [...new Set(ids)];
  return fields ? { guard, update: distinct.map((id) => ({ id, fields })) } : { guard, delete: distinct };
}

/** It is all or nothing, and so goes where the writes to the name go, and not to each member. */
async function writeGuarded(catalog: Catalog, name: string, batch: Changes): Promise<Written> {
  const { ownerSession } = await import('../ownerSession.js');
  return ownerSession(catalog).writeTarget(name).write(batch);
}

function writeTargets(catalog: Catalog, expression: string): string[] {
  return catalog.members(expression).map(({ name }) => name);
}

interface ByQuery {
  deleteByQuery(request: SearchRequest): Promise<Written>;
  updateByQuery(request: SearchRequest, fields: Document): Promise<Written>;
}

function writeTo(catalog: Catalog, name: string, write: (index: ByQuery) => Promise<Written>): Promise<Written> {
  const { kind } = catalog.entry(name);
  if (kind !== 'remote') return kind === 'opensearch' ? write(catalog.openSearch(name)) : catalog.use(name, write);
  const target = new RemoteWrites(catalog.relay(name), { role: 'admin', via: [] });
  const queryOf = ({ query, lql = '', variables }: SearchRequest): Query =>
    query ?? parseConditions(lql, variables, catalog.config.limits);
  return write({
    deleteByQuery: (request) => target.deleteByQuery(queryOf(request)),
    updateByQuery: (request, fields) => target.updateByQuery(queryOf(request), fields),
  });
}

/** Finds them all before any is deleted. A pattern takes only indexes of the data folder. Aliases go first. */
function entriesOf(catalog: Catalog, expression: string) {
  const names = namesOf(expression).flatMap((name) => {
    if (!name.includes('*')) return [name];
    const matches = catalog.listing.matching(name).filter((match) => catalog.entry(match).kind === 'index');
    if (matches.length === 0) throw catalog.listing.notFound(name, () => true);
    return matches;
  });
  const entries = [...new Set(names)].map((name) => catalog.entry(name));
  return entries.sort((a, b) => Number(b.kind === 'alias') - Number(a.kind === 'alias'));
}
