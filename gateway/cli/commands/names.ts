import { relative } from 'node:path';
import { CallaError, type ErrorData } from '../../../grammar/CallaError.js';
import { withDefaults } from '../../../grammar/limits.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { ALL_VISIBLE, type Entry } from '../../catalog/Listing.js';
import { checkName, matchesPattern, namesOf } from '../../catalog/names.js';
import type { AliasConfig } from '../../config/Config.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import type { Keeper } from '../keepers/Keeper.js';
import { tabulate } from '../terminal/drawTable.js';
import { bytes, count, counted, inform, print, printable, printJson, warn } from '../terminal/output.js';
import { type IndexSize, sizeOf } from '../withCatalog.js';

type Listed = Entry & Partial<IndexSize> & { error?: ErrorData };

export async function runList(catalog: Catalog, pattern: string | undefined, flags: CommonFlags): Promise<void> {
  const { data } = catalog.config;
  const listed = await withSizes(entriesLike(pattern, catalog.entries()), (name) => catalog.use(name, sizeOf));
  printList(listed, relative('', data) || data, pattern, flags);
}

export function entriesLike(pattern: string | undefined, entries: readonly Entry[]): Entry[] {
  const patterns = namesOf(pattern ?? '*');
  return entries.filter(({ name }) => patterns.some((wanted) => matchesPattern(wanted, name)));
}

export function printList(listed: Listed[], place: string, pattern: string | undefined, { json }: CommonFlags): void {
  if (json) printJson(listed);
  else if (listed.length > 0) print(...drawList(listed));
  else if (pattern) inform(`Nothing matches ${pattern}.`);
  else inform(`${place} has no index yet. Make one with: calla index NAME FILE`);
  for (const { name, error } of listed) if (error) warn(`${name}: ${error.message}`);
}

/** One index that cannot be opened does not hide the others. */
export async function withSizes(
  entries: readonly Entry[],
  measure: (name: string) => Promise<Partial<IndexSize>>,
): Promise<Listed[]> {
  const listed: Listed[] = [];
  for (const entry of entries) {
    try {
      listed.push(entry.kind === 'index' ? { ...entry, ...(await measure(entry.name)) } : entry);
    } catch (error) {
      if (!(error instanceof CallaError)) throw error;
      listed.push({ ...entry, error: error.toJSON() });
    }
  }
  return listed;
}

function drawList(listed: Listed[]): string[] {
  const blankOr = (value: number | undefined, format = count) => (value === undefined ? '' : format(value));
  return tabulate(listed, {
    name: (entry) => entry.name,
    kind: (entry) => entry.kind,
    'documents>': (entry) => entry.error?.code ?? blankOr(entry.documents),
    'shards>': (entry) => blankOr(entry.shards),
    ...(listed.some((entry) => entry.bytes !== undefined) && {
      'size>': (entry: Listed) => blankOr(entry.bytes, bytes),
    }),
    ...(listed.some((entry) => entry.members) && {
      members: (entry: Listed) => (entry.members ? describeAlias(entry) : ''),
    }),
  });
}

export async function runAlias(
  keeper: Keeper,
  name: string,
  words: string[],
  flags: CommonFlags & Omit<AliasConfig, 'members' | 'schema'> & { schema?: string },
): Promise<void> {
  const members = words.flatMap((word) => word.split(','));
  if (members.length === 0 && flags.write)
    throw new UsageError('--write needs the members too: calla alias NAME MEMBER…');
  const before = members.length > 0 ? undefined : keeper.listing.get(checkName(name));
  if (members.length === 0 && !before) throw keeper.listing.notFound(name, ALL_VISIBLE);
  if (before && before.kind !== 'alias')
    throw new CallaError('BAD_NAME', `"${name}" is an index, not an alias. See calla list.`);
  const { write, shards, keep, accept } = flags;
  const schema =
    flags.schema === undefined ? undefined : await (await import('../fileArguments.js')).readSchemaFile(flags.schema);
  const settings = { write, schema, shards, keep, accept };
  const isUnchanged = before && Object.values(settings).every((setting) => setting === undefined);
  const alias = isUnchanged
    ? before
    : await keeper.setAlias(name, withDefaults<AliasConfig>(before ?? { members }, settings));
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
