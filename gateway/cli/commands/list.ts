import { relative } from 'node:path';
import { CallaError, type ErrorData } from '../../../grammar/CallaError.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { Entry } from '../../catalog/Listing.js';
import { matchesPattern, namesOf } from '../../catalog/names.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { tabulate } from '../terminal/drawTable.js';
import { inform, print, printable, printJson, warn } from '../terminal/output.js';
import { bytes, count } from '../terminal/quantities.js';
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

function drawList(listed: Listed[]): string[] {
  const blankOr = (value: number | undefined, format = count) => (value === undefined ? '' : format(value));
  const members = (entry: Listed) =>
    `${entry.members?.join(', ') ?? ''}${entry.write ? `; writes go to ${entry.write}` : ''}`;
  return tabulate(listed, {
    name: (entry) => entry.name,
    kind: (entry) => entry.kind,
    'documents>': (entry) => entry.error?.code ?? blankOr(entry.documents),
    'shards>': (entry) => blankOr(entry.shards),
    'size>': (entry) => blankOr(entry.bytes, bytes),
    ...(listed.some((entry) => entry.members) && { members }),
  });
}

export async function runAlias(
  catalog: Catalog,
  name: string,
  words: string[],
  flags: CommonFlags & { write?: string },
): Promise<void> {
  const members = words.flatMap((word) => word.split(','));
  if (members.length === 0 && flags.write)
    throw new UsageError('--write needs the members too: calla alias NAME MEMBER…');
  const alias = members.length > 0 ? await catalog.setAlias(name, members, flags.write) : catalog.entry(name);
  if (alias.kind !== 'alias') throw new CallaError('BAD_NAME', `"${name}" is an index, not an alias. See calla list.`);
  if (flags.json) printJson(alias);
  else print(printable(`${name} → ${alias.members?.join(', ')}${alias.write ? `; writes go to ${alias.write}` : ''}`));
}
