import { CallaError } from '../../grammar/CallaError.js';
import type { Index } from '../../shards/local/Index.js';
import { Catalog } from '../catalog/Catalog.js';
import { type CommonFlags, configOf } from './configOf.js';

const MOST_NAMED = 5;

export async function withCatalog(flags: CommonFlags, work: (catalog: Catalog) => Promise<void>): Promise<void> {
  const catalog = new Catalog(await configOf(flags));
  try {
    await work(catalog);
  } finally {
    await catalog.close();
  }
}

/** The indexes of the data folder behind a name, an alias, `a,b` or `logs-*`. */
export function localIndexes(catalog: Catalog, expression: string): string[] {
  const names = catalog.members(expression).map(({ name }) => name);
  const local = names.filter((name) => catalog.entry(name).kind === 'index');
  if (local.length > 0) return local;
  throw new CallaError('UNSUPPORTED', `"${expression}" has no index in this data folder. Run this where its data is.`);
}

export function oneLocalIndex(catalog: Catalog, expression: string, remedy = 'Name one of them.'): string {
  const names = localIndexes(catalog, expression);
  if (names.length === 1) return names[0];
  const list =
    names.length > MOST_NAMED ? `${names.length} indexes, from ${names[0]} to ${names.at(-1)}` : names.join(', ');
  throw new CallaError('BAD_NAME', `"${expression}" stands for ${list}. ${remedy}`);
}

export interface IndexSize {
  documents: number;
  shards: number;
  segments: number;
  /** Of the segments that are in use. */
  bytes: number;
}

export function sizeOf({ snapshot, documentCount, shardCount }: Index): IndexSize {
  const bytes = snapshot.views.reduce((sum, { segment }) => sum + segment.file.size, 0);
  return { documents: documentCount, shards: shardCount, segments: snapshot.views.length, bytes };
}
