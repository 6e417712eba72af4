import { CallaError } from '../../../grammar/CallaError.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import type { Query } from '../../../grammar/Query.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import { toJson } from '../../../grammar/toJson.js';
import type { StoredDocument } from '../../../shards/Shard.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { DatedPattern } from '../../catalog/DatedPattern.js';
import { Subscriptions } from '../../graphql/subscriptions/Subscriptions.js';
import type { CommonFlags } from '../configOf.js';
import { refuseUnknownFlags, withCaret } from '../errors.js';
import { interruptible } from '../interruptible.js';
import { ownerSession } from '../ownerSession.js';
import { drawLine } from '../results/drawLine.js';
import { warnOf } from '../results/showResult.js';
import { stream, warn } from '../terminal/output.js';

interface TailFlags extends CommonFlags {
  var?: Record<string, unknown>;
  lines?: number;
}

const DEFAULT_LINES = 10;
const CLAUSES_OF_A_WHOLE = { stats: 'stats', aggregations: 'facet', offset: 'offset', nearest: 'nearest' } as const;

export async function runTail(catalog: Catalog, name: string, words: string[], flags: TailFlags): Promise<void> {
  refuseUnknownFlags('tail', [name, ...words]);
  const lql = words.length > 0 ? words.join(' ') : undefined;
  await withCaret(lql, async () => {
    const clauses = lql === undefined ? {} : parseLql(lql, flags.var);
    for (const [key, word] of Object.entries(CLAUSES_OF_A_WHOLE)) {
      if (key in clauses) throw new CallaError('BAD_QUERY', `A stream has no "${word}". Use calla search for that.`);
    }
    await interruptible((signal) => tail(catalog, name, { lql, variables: flags.var }, clauses, flags, signal));
  });
}

async function tail(
  catalog: Catalog,
  name: string,
  asked: SearchRequest,
  { query = { type: 'all' }, sort, limit = DEFAULT_LINES, fields: returned }: SearchRequest,
  { lines = limit, json }: TailFlags,
  signal: AbortSignal,
): Promise<void> {
  const target = catalog.resolve(name);
  const time = await timeFieldOf(catalog, name);
  const show = (document: StoredDocument): Promise<void> => stream(`${drawLine(document, { time, returned, json })}\n`);
  // First, so that no write falls between the two.
  const later = await follow(catalog, name, query, signal);
  try {
    warnOf(await target.search({ ...asked, limit: 0, count: false }));
    const order = sort ?? (time === undefined ? undefined : [{ field: time, missing: 'first' as const }]);
    // As a filter it gives every match one score, so that ties go by the order of writing.
    const { hits } = await target.search({ filter: query, sort: order, limit: lines, before: 'end', count: false });
    for (const hit of hits) await show(hit);

    const shown = new Set(hits.map(identityOf));
    for await (const event of later) {
      if (event instanceof Error) throw event;
      if (shown.size === 0 || !shown.delete(identityOf(event))) await show(event);
    }
  } finally {
    await later.return?.();
  }
}

const identityOf = ({ index, id, fields }: StoredDocument): string => toJson([index, id, fields]);

/** The date by which an alias files its documents, else the first date that can be sorted by. */
async function timeFieldOf(catalog: Catalog, name: string): Promise<string | undefined> {
  const dates = (await catalog.resolve(name).fields()).filter(({ type, column }) => type === 'date' && column);
  const { write } = catalog.listing.get(name) ?? {};
  const filedBy = write !== undefined && DatedPattern.isDated(write) ? new DatedPattern(write).field : undefined;
  return (dates.find((field) => field.name === filedBy) ?? dates.at(0))?.name;
}

function follow(
  catalog: Catalog,
  name: string,
  query: Query,
  signal: AbortSignal,
): Promise<AsyncIterableIterator<StoredDocument | Error>> {
  catalog.follow((error) => warn(`Watching the data folder failed: ${(error as Error).message}`), { keepsAlive: true });
  return new Subscriptions(catalog).open(ownerSession(catalog), name, query, signal);
}
