import type { Deadline } from '../../engine/search/Deadline.js';
import type { AskedAggregations } from '../../grammar/AskedAggregations.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest, Typed } from '../../grammar/CompiledRequest.js';
import { type Compilation, compileRequest } from '../../grammar/compileRequest.js';
import { isRecord } from '../../grammar/Input.js';
import { inOneShape } from '../../grammar/inOneShape.js';
import type { Limits } from '../../grammar/limits.js';
import type { Pin } from '../../grammar/Pin.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { andThen, bounded } from '../awaitable.js';
import type { Guesses } from '../Guesses.js';
import { withTwins } from '../mixedFields.js';
import type { Awaitable, Shard, ShardReader } from '../Shard.js';
import { fingerprintOf } from './fingerprintOf.js';
import { checkKeepAlive, keptSnapshots } from './keptSnapshots.js';
import { inPinnedOrder } from './PinnedSearch.js';
import { type CursorContext, decodeCursor, END_CURSOR, type PageCursor } from './pageCursor.js';
import { warnOfUnknownFields } from './warnOfUnknownFields.js';

/** What a search needs to know of the index or alias that it was asked of. */
export interface SearchTarget extends Shard {
  readonly limits: Limits;
  readonly origin: Shard;
}

/** All that the steps need, beside a reader. */
export interface PreparedSearch {
  compiled: CompiledRequest;
  /** With `q`. Null if that has no word. */
  typed: Typed | null | undefined;
  aggregations: AskedAggregations | undefined;
  pin: Pin | undefined;
  /** The id of the document to resemble, until its words have been put into the query. */
  like: string | undefined;
  limits: Limits;
  allowPartial: boolean;
  warnings: string[];
  cursor: PageCursor | undefined;
  backwards: boolean;
  cursorContext: CursorContext;
  /** Whether the statistics step is needed. */
  scores: boolean;
}

export function asRequest(request: string | SearchRequest): SearchRequest {
  if (typeof request === 'string') return inOneShape({ lql: request });
  if (isRecord(request)) return inOneShape(request);
  throw new CallaError('BAD_QUERY', 'A search takes LQL text or a request object, such as { text: "dune" }.');
}

export function cursorOf({ after, before }: SearchRequest): PageCursor | undefined {
  if (after == null && (before == null || before === END_CURSOR)) return undefined;
  return decodeCursor(after ?? before);
}

/** The reader for a search: the snapshot that its cursor pinned, or else the present one. */
export function pinFor(
  target: SearchTarget,
  request: SearchRequest,
  cursor: PageCursor | undefined,
  deadline: Deadline,
  guesses?: Guesses,
): Awaitable<ShardReader> {
  const keepAliveMs = request.keepAliveMs ?? undefined;
  if (keepAliveMs !== undefined) checkKeepAlive(keepAliveMs);
  const snapshot = cursor?.snapshot ?? null;
  if (snapshot !== null && keptSnapshots.belongsTo(snapshot, target.origin)) {
    return keptSnapshots.lend(snapshot, keepAliveMs);
  }
  const present = bounded(deadline, target.pin(deadline, request.allowPartial === true, guesses), release);
  if (snapshot === null) return present;
  // The cursor may have been made under another key, so it must show nothing that this caller cannot see now.
  return andThen(present, (reader) => {
    try {
      if (!keptSnapshots.isWithin(snapshot, reader)) throw foreignCursor();
    } finally {
      reader.release();
    }
    return keptSnapshots.lend(snapshot, keepAliveMs);
  });
}

function release(reader: ShardReader): void {
  reader.release();
}

export function compileOn({ fields }: ShardReader, request: SearchRequest, limits: Limits): Compilation {
  return compileRequest(request, { limits, hasField: (field) => fields.has(field) });
}

/** Compiles a request against the fields of `reader`, and checks that the cursor is one of its own. */
export function prepareSearch(
  { name, limits }: Pick<SearchTarget, 'name' | 'limits'>,
  reader: ShardReader,
  request: SearchRequest,
  cursor: PageCursor | undefined,
  { compiled: asked, warnings: found, typed, aggregations, pin, like }: Compilation = compileOn(
    reader,
    request,
    limits,
  ),
): PreparedSearch {
  const compiled = withTwins(asked, reader.fields);
  const { hash, usesNow } = fingerprintOf(name, compiled, pin?.ids, like);
  const keyCount = inPinnedOrder(compiled, pin).sort.length;
  if (cursor !== undefined && (cursor.fingerprint !== hash || cursor.keys.length !== keyCount)) throw foreignCursor();
  if (usesNow && cursor?.now != null) compiled.now = cursor.now;
  const warnings = found.slice();
  warnOfUnknownFields(asked, reader, warnings, request.lql);
  return {
    compiled,
    typed: request.q === undefined ? undefined : (typed ?? null),
    aggregations,
    pin,
    like,
    limits,
    allowPartial: request.allowPartial === true,
    warnings,
    cursor,
    backwards: request.before != null,
    cursorContext: { fingerprint: hash, now: usesNow ? compiled.now : null, snapshot: cursor?.snapshot ?? null },
    scores: compiled.sort.some((order) => order.field === '_score'),
  };
}

function foreignCursor(): CallaError {
  return new CallaError(
    'BAD_CURSOR',
    'The cursor belongs to another search. Keep the index, query and sort the same for every page, or start again without it.',
  );
}
