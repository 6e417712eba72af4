import { CallaError } from '../../../grammar/CallaError.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import type { Query } from '../../../grammar/Query.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { Hit } from '../../../grammar/SearchResult.js';
import { toJson } from '../../../grammar/toJson.js';
import type { Searchable } from '../../../shards/Searchable.js';
import type { StoredDocument } from '../../../shards/Shard.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { DatedPattern } from '../../catalog/DatedPattern.js';
import type { Entry } from '../../catalog/Listing.js';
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

export async function runTail(
  catalog: Catalog,
  name: string,
  words: string[],
  flags: TailFlags,
  entry = catalog.listing.get(name),
): Promise<void> {
  refuseUnknownFlags('tail', [name, ...words]);
  const lql = words.length > 0 ? words.join(' ') : undefined;
  await withCaret(lql, async () => {
    const clauses = lql === undefined ? {} : parseLql(lql, flags.var);
    for (const [key, word] of Object.entries(CLAUSES_OF_A_WHOLE)) {
      if (key in clauses) throw new CallaError('BAD_QUERY', `A stream has no "${word}". Use calla search for that.`);
    }
    const time = await timeFieldOf(catalog.resolve(name), entry);
    await interruptible((signal) =>
      tail(catalog, name, { lql, variables: flags.var }, clauses, { ...flags, time }, signal),
    );
  });
}

async function tail(
  catalog: Catalog,
  name: string,
  asked: SearchRequest,
  { query = { type: 'all' }, sort, limit = DEFAULT_LINES, fields: returned }: SearchRequest,
  { lines = limit, json, time }: TailFlags & { time: string | undefined },
  signal: AbortSignal,
): Promise<void> {
  const show = (document: StoredDocument): Promise<void> => stream(`${drawLine(document, { time, returned, json })}\n`);
  const earlier = await catalog.resolve(name).search({ ...asked, limit: 0 });
  warnOf(earlier);
  // Before the last matches are read, so that no write falls between the two.
  const later = await follow(catalog, name, query, signal);
  try {
    const order = sort ?? (time === undefined ? undefined : [{ field: time, missing: 'first' as const }]);
    // The stream also brings what was written meanwhile, which would follow newer lines. So all of that is read here.
    const lastHits = async (count: number): Promise<Hit[]> => {
      // As a filter it gives every match one score, so that ties go by the order of writing.
      const request = { filter: query, sort: order, limit: count, before: 'end' };
      const { hits, total = 0 } = await catalog.resolve(name).search(request);
      const wanted = Math.min(total - (earlier.total ?? 0), catalog.config.limits.resultWindow);
      return wanted > count ? lastHits(Math.min(2 * wanted, catalog.config.limits.resultWindow)) : hits;
    };
    const hits = await lastHits(lines);
    for (const hit of hits.slice(Math.max(0, hits.length - lines))) await show(hit);

    const past = new Set(hits.map(identityOf));
    for await (const event of later) {
      if (event instanceof Error) throw event;
      if (past.size === 0 || !past.delete(identityOf(event))) await show(event);
    }
  } finally {
    await later.return?.();
  }
}

const identityOf = ({ index, id, fields }: StoredDocument): string => toJson([index, id, fields]);

/** The date by which an alias files its documents, else the first date that can be sorted by. */
async function timeFieldOf(target: Searchable, { write }: Partial<Entry> = {}): Promise<string | undefined> {
  const dates = (await target.fields()).filter(({ type, column }) => type === 'date' && column);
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
