import type { CallaError, ErrorCode } from '../../../grammar/CallaError.js';
import type { Placed } from '../../catalog/itemsByDate.js';
import type { Incoming } from '../Exchange.js';
import { statusOf } from '../HttpError.js';
import type { BulkAction } from './parseBulk.js';

/** What `GET /` tells a shipper, which picks its dialect by it. The number is that of the protocol, and not Calla's. */
export const GREETING = {
  name: 'calla',
  cluster_name: 'calla',
  version: { distribution: 'opensearch', number: '2.19.0' },
  tagline: 'Calla takes the _bulk requests of OpenSearch.',
};

/** Browsers, `fetch` and `curl` accept HTML or anything, and get the console. Shippers say JSON, or nothing. */
export function wantsGreeting(incoming: Incoming): boolean {
  const accept = incoming.header('accept');
  return accept === undefined || (accept.includes('json') && !accept.includes('html'));
}

const STATUSES = { created: 201, updated: 200, deleted: 200, not_found: 404 };

const TYPES: Partial<Record<ErrorCode, string>> = {
  ALREADY_EXISTS: 'version_conflict_engine_exception',
  BAD_DOCUMENT: 'mapper_parsing_exception',
  BAD_NAME: 'invalid_index_name_exception',
  FORBIDDEN: 'security_exception',
  NOT_FOUND: 'index_not_found_exception',
  UNAUTHENTICATED: 'security_exception',
};

/** The failure of a whole request. Clients make their message from `root_cause`. */
export function bulkFailure(error: CallaError): object {
  const cause = bulkError(error);
  return { error: { ...cause, message: error.message, root_cause: [cause] }, status: statusOf(error) };
}

/** An error as OpenSearch's clients read it, with Calla's code beside. */
function bulkError(error: CallaError, type = TYPES[error.code]): object {
  const status = itemStatusOf(error);
  const general = status === 429 ? 'rejected_execution_exception' : 'illegal_argument_exception';
  return { type: type ?? (status >= 500 ? 'exception' : general), reason: error.message, code: error.code };
}

/** Shippers send an item again after 429, and take 409 to mean that it has arrived before. */
export function itemStatusOf(error: CallaError): number {
  const status = statusOf(error);
  if (status === 503) return 429;
  return status === 409 && error.code !== 'ALREADY_EXISTS' ? 400 : status;
}

export function itemAnswer({ action, index, id }: BulkAction, outcome: Placed, indexExists: boolean): object {
  const _index = outcome.index ?? index;
  if ('result' in outcome) {
    return { [action]: { _index, _id: outcome.id, result: outcome.result, status: STATUSES[outcome.result] } };
  }
  const { error } = outcome;
  const type = error.code === 'NOT_FOUND' && indexExists ? 'document_missing_exception' : undefined;
  return { [action]: { _index, _id: id ?? null, status: itemStatusOf(error), error: bulkError(error, type) } };
}
