import type { Meter } from '../memory/Meter.js';
import { grown, listed } from './grown.js';
import { PairNumbers } from './PairNumbers.js';

/**
 * Numbers the combinations of keys that occur, from 0. The first column's keys are groups as they stand, and each
 * further column splits the groups so far. So a combination that no document has costs nothing.
 */
export class Groups {
  private readonly splits: PairNumbers[];
  /** For each split and each group before it: one more than the key that it last had, and the group that made. */
  private readonly latest: Int32Array[];

  constructor(
    private readonly firstKeys: { readonly size: number } | undefined,
    columns: number,
    private readonly meter: Meter,
  ) {
    this.splits = Array.from({ length: Math.max(0, columns - 1) }, () => new PairNumbers(meter));
    this.latest = this.splits.map(() => new Int32Array(0));
  }

  get size(): number {
    return (this.splits.at(-1) ?? this.firstKeys)?.size ?? 1;
  }

  /** Takes `groups` from those of the columns before `column` to those that include it. */
  split(column: number, groups: Int32Array, keys: Int32Array, count: number): void {
    if (column === 0) {
      if (keys !== groups) groups.set(keys.subarray(0, count));
      return;
    }
    const pairs = this.splits[column - 1];
    const earlier = this.splits[column - 2] ?? this.firstKeys;
    const latest = grown(this.latest[column - 1], 2 * earlier.size, this.meter);
    this.latest[column - 1] = latest;
    // The next event of a route is most often of the same minute.
    for (let i = 0; i < count; i++) {
      const at = 2 * groups[i];
      if (latest[at] !== keys[i] + 1) {
        latest[at] = keys[i] + 1;
        latest[at + 1] = pairs.numberOf(groups[i], keys[i]);
      }
      groups[i] = latest[at + 1];
    }
  }

  /** For each column, the number of the key of each group. */
  places(meter: Meter): number[][] {
    if (this.firstKeys === undefined) return [];
    const { size } = this;
    const earlier = new Int32Array(size).map((_, group) => group);
    const keys = new Int32Array(size);
    const places = this.splits.toReversed().map((split) => {
      unsplit(split, earlier, keys);
      return listed(keys, size, meter);
    });
    return [listed(earlier, size, meter), ...places.reverse()];
  }
}

/** Takes `groups` back to those that they were split from, and writes the keys that split them. */
function unsplit({ firsts, seconds }: PairNumbers, groups: Int32Array, keys: Int32Array): void {
  for (let i = 0; i < groups.length; i++) {
    keys[i] = seconds[groups[i]];
    groups[i] = firsts[groups[i]];
  }
}
