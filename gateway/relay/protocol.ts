import { parseJson, stringifyExactly } from '../../engine/schema/exactJson.js';
import { CallaError, type ErrorData } from '../../grammar/CallaError.js';
import * as is from '../../grammar/Input.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import { validateQuery } from '../../grammar/validateQuery.js';
import type { Narrowing } from '../access/Grant.js';
import { ROLES } from '../config/Config.js';

/*
 * What a front gateway passes on beside searches. It posts to /indexes/NAME/relay/CALL with the member's key, and says in
 * a header how its own caller's key narrows that. The other gateway then serves the call as it would serve a key with the
 * terms of both. A gateway that would not heed the header has no such route.
 */

export type RelayCall = 'status' | 'schema' | 'write' | 'items' | 'update' | 'delete' | 'upload' | 'subscribe';

export const NARROWING_HEADER = 'calla-narrowing';

/** A subscription is JSON Lines. Blank ones show life, and the first says that it is open. */
export const HEARTBEAT_MS = 5000;

export interface Status {
  /** Why a write would be refused. */
  refusal?: ErrorData;
  /** Of the copy that is furthest behind, if the gateway follows any. */
  lagMs?: number;
}

const NARROWING = is.shape(
  { role: is.oneOf(...ROLES), via: is.listOf(is.string) },
  { filter: is.anything, strictFilter: is.boolean, hiddenFields: is.listOf(is.string) },
);

export const encodeNarrowing = (narrowing: Narrowing): string =>
  Buffer.from(stringifyExactly(narrowing)).toString('base64url');

export function decodeNarrowing(header: string | undefined, limits: Limits): Narrowing {
  let narrowing: Narrowing;
  try {
    narrowing = parseJson(Buffer.from(header ?? '', 'base64url').toString()) as Narrowing;
  } catch (cause) {
    throw new CallaError('BAD_QUERY', `This address is for other gateways, which send ${NARROWING_HEADER}.`, { cause });
  }
  is.checkInput(NARROWING_HEADER, narrowing, NARROWING);
  const filter: Query | undefined =
    narrowing.filter === undefined ? undefined : validateQuery(narrowing.filter, limits);
  return { ...narrowing, filter };
}
