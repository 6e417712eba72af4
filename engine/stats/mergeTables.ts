import { CallaError } from '../../grammar/CallaError.js';
import type { NamedStats } from '../../grammar/stats/Stats.js';
import { Workspace } from '../aggregations/Workspace.js';
import type { Meter } from '../memory/Meter.js';
import { keyIdentity, type SortKey } from '../search/Candidate.js';
import type { Deadline } from '../search/Deadline.js';
import type { Steps } from '../search/runInSlices.js';
import { Groups } from './Groups.js';
import { grown } from './grown.js';
import { type PartialTable, TALLY_KINDS, tallyOf } from './PartialTable.js';
import { Tallies } from './Tallies.js';

const KEYS_PER_STEP = 8192;
const GROUPS_PER_STEP = 2048;
/** In the map and in the list. The key itself is shared with its part. */
const KEY_BYTES = 48;

/** The partial that one shard with the documents of all `parts` would give. The parts are not changed. */
export function* mergeTables(
  stats: NamedStats,
  parts: readonly PartialTable[],
  deadline: Deadline,
): Steps<PartialTable> {
  if (parts.length === 1) return parts[0];
  const workspace = new Workspace(deadline);
  const { states } = workspace;
  const keys = stats.by.map(() => new MergedKeys(states));
  const groups = new Groups(keys[0], keys.length, states);
  const tallies = new Tallies(stats.figures, groups, workspace);
  const keysOfStep = new Int32Array(GROUPS_PER_STEP);
  for (const part of parts) {
    checkShape(stats, part);
    const { length } = part.counts;
    const numbers: Int32Array[] = [];
    for (const [i, merged] of keys.entries()) numbers.push(yield* merged.number(part.by[i].keys));
    const groupOf = grown(new Int32Array(0), length, states);
    for (let from = 0; from < length; from += GROUPS_PER_STEP) {
      const to = Math.min(length, from + GROUPS_PER_STEP);
      for (const [i, { places }] of part.by.entries()) {
        for (let group = from; group < to; group++) keysOfStep[group - from] = numbers[i][places[group]];
        groups.split(i, groupOf.subarray(from), keysOfStep, to - from);
      }
      tallies.reserve();
      tallies.documents.merge({ kind: 'counts', counts: part.counts }, groupOf, from, to);
      for (const { tally, figure } of tallies.ofFields) {
        tally.merge(tallyOf(part, figure), groupOf, from, to);
        yield;
      }
      yield;
    }
    states.add(-groupOf.byteLength);
  }
  return yield* tallies.partial(keys.map(({ list }) => list));
}

class MergedKeys {
  readonly list: SortKey[] = [];
  private readonly numbers = new Map<unknown, number>();

  constructor(private readonly meter: Meter) {}

  get size(): number {
    return this.list.length;
  }

  *number(keys: readonly SortKey[]): Steps<Int32Array> {
    const numbers = new Int32Array(keys.length);
    for (let i = 0; i < keys.length; i++) {
      if (i % KEYS_PER_STEP === KEYS_PER_STEP - 1) yield;
      numbers[i] = this.numberOf(keys[i]);
    }
    return numbers;
  }

  private numberOf(key: SortKey): number {
    const identity = keyIdentity(key);
    let number = this.numbers.get(identity);
    if (number === undefined) {
      this.meter.add(KEY_BYTES);
      number = this.list.push(key) - 1;
      this.numbers.set(identity, number);
    }
    return number;
  }
}

function checkShape({ by, figures }: NamedStats, part: PartialTable): void {
  const fits = ({ type }: NamedStats['figures'][number], i: number): boolean =>
    tallyOf(part, i).kind === TALLY_KINDS[type];
  if (part.by.length === by.length && figures.every(fits)) return;
  throw new CallaError('SHARD_FAILED', 'Two members gave different kinds of table. Run one version of Calla on all.');
}
