import type { Deletions } from './Deletions.js';

/** A sum over deleted documents, such as how many hold a term. */
export interface DeletedSum {
  /** Works it out from nothing. */
  all(): number;
  /** Works it out for these documents alone, which rise. */
  some(docs: Int32Array): number;
}

interface Ledger {
  /** The newest deletions seen. They only grow. */
  deletions: Deletions;
  /** The documents deleted since the ledger began, in the order they were noticed. */
  readonly log: number[];
  /** Each sum, and how much of the log it includes. */
  readonly sums: Map<number | string, { sum: number; logged: number }>;
}

const MAX_SUMS = 4096;
const MAX_LOG = 1 << 16;

const ledgers = new WeakMap<object, Ledger>();

/**
 * Scoring counts live documents only, which would mean a pass over a term's postings for every search. So the sums
 * are remembered for each segment, and brought up to date from the new deletions alone.
 */
export function sumOverDeleted(segment: object, key: number | string, deletions: Deletions, work: DeletedSum): number {
  const ledger = ledgerAt(segment, deletions);
  if (ledger === undefined) return work.all();
  const { log, sums } = ledger;
  let entry = sums.get(key);
  if (entry === undefined) {
    if (sums.size >= MAX_SUMS) sums.clear();
    entry = { sum: work.all(), logged: log.length };
    sums.set(key, entry);
  } else if (entry.logged < log.length) {
    entry.sum += work.some(Int32Array.from(log.slice(entry.logged)).sort());
    entry.logged = log.length;
  }
  return entry.sum;
}

/** The segment's ledger, moved on to `deletions`; or nothing if those belong to an older snapshot. */
function ledgerAt(segment: object, deletions: Deletions): Ledger | undefined {
  const ledger = ledgers.get(segment);
  if (ledger?.deletions === deletions) return ledger;
  if (ledger !== undefined) {
    if (deletions.count < ledger.deletions.count) return undefined;
    const added = deletions.docs(ledger.deletions);
    const onlyGrew = ledger.deletions.count + added.length === deletions.count;
    if (onlyGrew && ledger.log.length + added.length <= MAX_LOG) {
      for (const doc of added) ledger.log.push(doc);
      ledger.deletions = deletions;
      return ledger;
    }
  }
  const fresh: Ledger = { deletions, log: [], sums: new Map() };
  ledgers.set(segment, fresh);
  return fresh;
}
