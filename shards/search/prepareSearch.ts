import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import { isRecord } from '../../grammar/Input.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { Searchable } from '../Searchable.js';
import type { ShardReader } from '../Shard.js';
import { type Cursor, type CursorContext, decodeCursor } from './cursor.js';
import { fingerprintOf } from './fingerprintOf.js';
import { warnOfUnknownFields } from './warnOfUnknownFields.js';

/** What a search needs to know of the index or alias that it was asked of. */
export type SearchTarget = Pick<Searchable, 'name' | 'limits' | 'origin' | 'pin'>;

export interface PreparedSearch {
  compiled: CompiledRequest;
  warnings: string[];
  cursorContext: CursorContext;
  /** Whether the statistics step is needed. */
  scores: boolean;
}

export function asRequest(request: string | SearchRequest): SearchRequest {
  if (typeof request === 'string') return { lql: request };
  if (isRecord(request)) return request;
  throw new CallaError('BAD_QUERY', 'A search takes LQL text or a request object, such as { text: "dune" }.');
}

export function cursorOf({ after, before }: SearchRequest): Cursor | undefined {
  if (after == null && before == null) return undefined;
  return decodeCursor(after ?? before);
}

/** Compiles a request against the fields of `reader`, and checks that the cursor is one of its own. */
export function prepareSearch(
  { name, limits }: SearchTarget,
  reader: ShardReader,
  request: SearchRequest,
  cursor: Cursor | undefined,
): PreparedSearch {
  const { fields } = reader;
  const { compiled, warnings } = compileRequest(request, { limits, hasField: (field) => fields.has(field) });
  const { hash, usesNow } = fingerprintOf(name, compiled);
  if (cursor !== undefined && (cursor.fingerprint !== hash || cursor.keys.length !== compiled.sort.length)) {
    throw foreignCursor();
  }
  if (usesNow && cursor?.now != null) compiled.now = cursor.now;
  warnOfUnknownFields(compiled, reader, warnings);
  return {
    compiled,
    warnings,
    cursorContext: { fingerprint: hash, now: usesNow ? compiled.now : null, snapshot: cursor?.snapshot ?? null },
    scores: compiled.sort.some((order) => order.field === '_score'),
  };
}

export function foreignCursor(): CallaError {
  return new CallaError(
    'BAD_CURSOR',
    'The cursor belongs to another search. Keep the index, query and sort the same for every page, or start again without it.',
  );
}
