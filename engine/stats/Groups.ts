import type { Meter } from '../memory/Meter.js';
import { listed } from './grown.js';
import { PairNumbers } from './PairNumbers.js';

/**
 * Numbers the combinations of keys that occur, from 0. The first column's keys are groups as they stand, and each
 * further column splits the groups so far. So a combination that no document has costs nothing.
 */
export class Groups {
  private readonly splits: PairNumbers[];

  constructor(
    private readonly firstKeys: { readonly size: number } | undefined,
    columns: number,
    meter: Meter,
  ) {
    this.splits = Array.from({ length: Math.max(0, columns - 1) }, () => new PairNumbers(meter));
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
    for (let i = 0; i < count; i++) groups[i] = pairs.numberOf(groups[i], keys[i]);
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
