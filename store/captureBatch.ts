import { CallaError } from '../grammar/CallaError.js';
import { isPlainObject } from '../grammar/Input.js';
import type { Query } from '../grammar/Query.js';
import type { ContainerChange } from './containers/ContainerChange.js';
import type { IndexContainers } from './containers/IndexContainers.js';
import { type OptionNames, refuseUnknownOptions } from './IndexOptions.js';
import type { WriteOptions } from './Write.js';

const WRITE_OPTIONS: OptionNames<WriteOptions> = { durable: 0, onBad: 0, guard: 0, transaction: 0 };

/** A write as it waits for its turn. Its operations are not yet checked. */
export interface Batch {
  operations: readonly unknown[];
  durable: boolean;
  skipBad: boolean;
  guard: Query | undefined;
  containerChanges: readonly ContainerChange[];
}

/** Deeper than this is a cycle, or will be refused for its depth. */
const MAX_COPY_DEPTH = 256;

/** Fixes a write at the moment of the call, so that the caller may go on to change or reuse its objects. */
export function captureBatch(
  operations: readonly unknown[],
  options: WriteOptions,
  containers?: IndexContainers,
): Batch {
  refuseUnknownOptions('a write', WRITE_OPTIONS, options);
  const { durable, onBad = 'fail', guard, transaction } = options;
  if (!Array.isArray(operations)) {
    throw new CallaError('BAD_DOCUMENT', 'A batch is a list. Give it as [{ put: document }, { delete: id }].');
  }
  return {
    operations: Array.from(operations, capture),
    durable: durable !== false,
    skipBad: skipsBad(onBad),
    guard,
    containerChanges: transaction?.handOver(containers) ?? [],
  };
}

export function skipsBad(onBad: unknown = 'fail'): boolean {
  if (onBad === 'skip' || onBad === 'fail') return onBad === 'skip';
  throw new CallaError('BAD_CONFIG', `onBad cannot be ${String(onBad)}. Give "fail" or "skip".`);
}

function capture(operation: unknown): unknown {
  try {
    return copy(operation, 0);
  } catch {
    // The mapping refuses it, and says why.
    return operation;
  }
}

function copy(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_COPY_DEPTH) throw new RangeError('Too deep to copy.');
  if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));
  if (value instanceof Date) return new Date(value);
  if (!isPlainObject(value)) return value;
  // Spreading makes `__proto__` an own property, which can then be assigned like any other.
  const result = { ...value };
  for (const key in result) if (typeof result[key] === 'object') result[key] = copy(result[key], depth + 1);
  return result;
}
