import { CallaError, type ErrorCode } from '../grammar/CallaError.js';
import { isPlainObject, shown } from '../grammar/Input.js';
import type { Query } from '../grammar/Query.js';
import type { Document } from '../grammar/SearchResult.js';
import { type OptionNames, refuseUnknownOptions } from '../grammar/unknownOptions.js';
import type { ContainerChange } from './containers/ContainerChange.js';
import type { IndexContainers, Transaction } from './containers/IndexContainers.js';

export type Id = string | number | bigint;

/** What an update sets. A dotted name leads into objects and lists, as in `variants.0.stock`. */
export type UpdatedFields<Doc = Document> = Partial<Doc> | (Partial<Doc> & Record<`${string}.${string}`, unknown>);

/** LQL or a tree. Unless the document is there before the batch, and matches it, the write is a `CONFLICT`. */
export type Precondition = string | Query;

/** One step of a batch. */
export type Operation<Doc = Document> =
  | { put: Doc; onlyIf?: Precondition }
  /** For an id known to be new: nothing is looked up, and so nothing is replaced. */
  | { insert: Doc }
  | { update: Id; fields: Partial<Doc>; onlyIf?: Precondition }
  | { delete: Id; onlyIf?: Precondition };

/** @internal A write that stands or falls alone. `where` names it in errors, as in "Line 4". */
export type Item = { where: string } & (
  | { action: 'index'; id?: string; document: unknown }
  /** Refused if the id is taken. */
  | { action: 'create'; id?: string; document: unknown }
  /** `upsert` is written if there is no document to update. */
  | { action: 'update'; id: string; fields: Document; upsert?: unknown }
  | { action: 'delete'; id: string }
);

/** @internal What came of an item. */
export type Outcome = { id: string; result: 'created' | 'updated' | 'deleted' | 'not_found' } | { error: CallaError };

export interface WriteOptions {
  /** False resolves as soon as the write can be searched here, and persists it within `persistMs`. */
  durable?: boolean;
  /** `skip` writes the good documents, and returns the refusals. Default `fail`: one refusal refuses all. */
  onBad?: 'fail' | 'skip';
  /**
   * Every document that is written or replaced must match this, or the write is `FORBIDDEN`. To an update or a delete,
   * a document that does not match is missing.
   */
  guard?: Query;
  /** A written document must match `guard` by every value of the fields that it reads, and not just by one. */
  strictGuard?: boolean;
  /** For every document that the write names by id. An operation may have one of its own as well. */
  onlyIf?: Precondition;
  /** Changes to containers that commit with this write, or not at all. */
  transaction?: Transaction;
}

export interface WriteResult {
  /** Documents put, inserted or updated. */
  put: number;
  /** Documents that existed, and were deleted. */
  deleted: number;
  /** The id of each document counted in `put`, generated ones included. An update by query lists none. */
  ids: string[];
  refused: Refusal[];
}

export interface Refusal {
  /** The place of the operation in its batch, or of the document among the matches, from 0. */
  position: number;
  code: ErrorCode;
  message: string;
}

export interface MergeOptions {
  /** For each shard. Default 1. */
  maxSegments?: number;
  signal?: AbortSignal;
  /** From 0 to 1, over all shards. */
  onProgress?(fraction: number): void;
}

export const WRITE_OPTIONS: OptionNames<WriteOptions> = {
  durable: 0,
  onBad: 0,
  guard: 0,
  strictGuard: 0,
  onlyIf: 0,
  transaction: 0,
};

/** A write as it waits for its turn. Its operations are not yet checked. */
export interface Batch {
  operations: readonly unknown[];
  durable: boolean;
  skipBad: boolean;
  guard: Query | undefined;
  strictGuard: boolean;
  onlyIf?: unknown;
  /** About the memory that its operations take. */
  bytes: number;
  containerChanges: readonly ContainerChange[];
}

/** Deeper than this is a cycle, or will be refused for its depth. */
const MAX_COPY_DEPTH = 256;
const BYTES_PER_VALUE = 32;

type Tally = Pick<Batch, 'bytes'>;

/** Fixes a write at the moment of the call, so that the caller may go on to change or reuse its objects. */
export function captureBatch(
  operations: readonly unknown[],
  options: WriteOptions,
  containers?: IndexContainers,
): Batch {
  refuseUnknownOptions('a write', WRITE_OPTIONS, options);
  const { durable, onBad = 'fail', guard, strictGuard, onlyIf, transaction } = options;
  if (!Array.isArray(operations)) {
    throw new CallaError('BAD_DOCUMENT', 'A batch is a list. Give it as [{ put: document }, { delete: id }].');
  }
  const tally = { bytes: 0 };
  return {
    operations: Array.from(operations, (operation) => capture(operation, tally)),
    bytes: tally.bytes,
    durable: durable !== false,
    skipBad: skipsBad(onBad),
    guard: copyOf(guard) as Query | undefined,
    strictGuard: Boolean(strictGuard),
    onlyIf: copyOf(onlyIf),
    containerChanges: transaction?.handOver(containers) ?? [],
  };
}

/** As `captureBatch`, for a write whose operations are at most the fields to set. */
export function captureByQuery<Condition>(
  condition: Condition,
  fields: readonly unknown[],
  options: WriteOptions,
  containers?: IndexContainers,
): [Condition, Batch] {
  if (options?.onlyIf === undefined) return [copyOf(condition) as Condition, captureBatch(fields, options, containers)];
  throw new CallaError('BAD_CONFIG', 'A write by query takes no onlyIf. Make it a part of the query.');
}

/** Undefined if it is no id. */
export function textOfId(id: unknown): string | undefined {
  return typeof id === 'string' || typeof id === 'bigint' || Number.isFinite(id)
    ? String(id).toWellFormed()
    : undefined;
}

export function nothingToUpdate(id: string): CallaError {
  return new CallaError('NOT_FOUND', `There is no document ${shown(id)} to update. Put the whole document instead.`);
}

export function skipsBad(onBad: unknown = 'fail'): boolean {
  if (onBad === 'skip' || onBad === 'fail') return onBad === 'skip';
  throw new CallaError('BAD_CONFIG', `onBad cannot be ${String(onBad)}. Give "fail" or "skip".`);
}

/** A copy that shares no list or plain object with `value`. */
export function copyOf(value: unknown): unknown {
  return capture(value, { bytes: 0 });
}

function capture(operation: unknown, tally: Tally): unknown {
  try {
    return copy(operation, 0, tally);
  } catch {
    // The mapping refuses it, and says why.
    return operation;
  }
}

function copy(value: unknown, depth: number, tally: Tally): unknown {
  tally.bytes += BYTES_PER_VALUE + (typeof value === 'string' ? value.length : 0);
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_COPY_DEPTH) throw new RangeError('Too deep to copy.');
  if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1, tally));
  if (value instanceof Date) return new Date(value);
  if (value instanceof Float32Array || value instanceof Float64Array) {
    tally.bytes += value.byteLength;
    return value.slice();
  }
  if (!isPlainObject(value)) return value;
  // Spreading makes `__proto__` an own property, which can then be assigned like any other.
  const result = { ...value };
  for (const key in result) result[key] = copy(result[key], depth + 1, tally);
  return result;
}
