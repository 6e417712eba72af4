import type { Limits } from '../../../grammar/limits.js';
import { parseConditions, parseLql } from '../../../grammar/lql/parseLql.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { Changes } from '../../catalog/Changes.js';
import { ALL_VISIBLE, type Entry, type Listing } from '../../catalog/Listing.js';
import { namesOf } from '../../catalog/names.js';
import type { Written } from '../../catalog/WriteTarget.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError, withCaret } from '../errors.js';
import type { Keeper, Matching } from '../keepers/Keeper.js';
import { counted, print, printJson, warn } from '../terminal/output.js';

interface MatchFlags extends CommonFlags {
  where?: string;
  var?: Record<string, unknown>;
  ids?: string[];
  guard?: string;
}

export async function runDelete(keeper: Keeper, expression: string, flags: MatchFlags): Promise<void> {
  const results: object[] = [];
  const report = (result: object, line: string) => (flags.json ? results.push(result) : print(line));
  if ((flags.where ?? flags.ids ?? flags.guard) === undefined) {
    for (const entry of droppable(keeper.listing, expression)) {
      const { name, kind } = entry;
      await keeper.drop(entry);
      report({ name, kind }, `Deleted the ${kind === 'alias' ? 'alias' : 'index'} ${name}.`);
    }
  } else {
    await change(keeper, expression, flags, undefined, (name, { deleted }) =>
      report({ name, deleted }, `Deleted ${counted(deleted, 'document')} from ${name}.`),
    );
  }
  if (flags.json) printJson(results);
}

export async function runUpdate(
  keeper: Keeper,
  expression: string,
  fields: Document,
  flags: MatchFlags,
): Promise<void> {
  const results: object[] = [];
  await change(keeper, expression, flags, fields, (name, { put }) =>
    flags.json ? results.push({ name, updated: put }) : print(`Updated ${counted(put, 'document')} in ${name}.`),
  );
  if (flags.json) printJson(results);
}

/** Sets `fields` in the documents that the flags name, or without them deletes those, in one index after another. */
async function change(
  keeper: Keeper,
  expression: string,
  flags: MatchFlags,
  fields: Document | undefined,
  onWritten: (name: string, written: Written) => void,
): Promise<void> {
  const guarded = await guardedBatch(flags, keeper.limits, fields);
  if (guarded) return onWritten(expression, await keeper.write(expression, guarded));
  const matching = await matchingOf(flags);
  const { listing } = keeper;
  const names = entriesOf(listing, expression).map(({ name }) => name);
  for (const name of listing.leaves(names)) {
    const written = await (fields
      ? keeper.updateByQuery(name, matching, fields)
      : keeper.deleteByQuery(name, matching));
    onWritten(name, written);
    for (const warning of written.warnings ?? []) warn(`${name}: ${warning}`);
  }
}

async function matchingOf({ where: lql, ids, var: variables }: MatchFlags): Promise<Matching> {
  if (lql !== undefined && ids) throw new UsageError('Give --where or --ids, not both.');
  if (ids) return { query: { type: 'ids', values: ids } };
  if (lql === undefined) throw new UsageError("Give --where or --ids. For all, give --where '*'.");
  await withCaret(lql, () => parseLql(lql, variables));
  return { lql, variables };
}

/** With `--guard`, the one batch that changes the documents of `--ids`. */
async function guardedBatch(
  { where, ids, guard: lql, var: variables }: MatchFlags,
  limits: Limits,
  fields: Document | undefined,
): Promise<Changes | undefined> {
  if (lql === undefined) return undefined;
  if (!ids || where !== undefined)
    throw new UsageError('--guard is a condition on the documents of --ids. Give those, and no --where.');
  const guard = await withCaret(lql, () => parseConditions(lql, variables, limits));
  const distinct = [...new Set(ids)];
  return fields ? { guard, update: distinct.map((id) => ({ id, fields })) } : { guard, delete: distinct };
}

/** Finds them all before any is changed. A pattern takes no alias, and only what `takes` admits. */
function entriesOf(listing: Listing, expression: string, takes = (_: Entry) => true): Entry[] {
  const entries = namesOf(expression).flatMap((name) => {
    const isPattern = name.includes('*');
    const found = (isPattern ? listing.matching(name) : [name]).flatMap((each) => listing.get(each) ?? []);
    const taken = isPattern ? found.filter(takes) : found;
    if (taken.length === 0) throw listing.notFound(name, ALL_VISIBLE);
    return taken;
  });
  return [...new Set(entries)];
}

/** A pattern takes only indexes of the data folder. Aliases go first, since they hold on to their members. */
function droppable(listing: Listing, expression: string): Entry[] {
  const entries = entriesOf(listing, expression, ({ kind }) => kind === 'index');
  return entries.sort((a, b) => Number(b.kind === 'alias') - Number(a.kind === 'alias'));
}
