import { Meter } from '../memory/Meter.js';
import type { SearchMemory } from '../memory/SearchMemory.js';
import { weigh } from '../memory/weigh.js';
import { keyIdentity, type SortKey } from './Candidate.js';

/** A place in the list and in the set. */
const ENTRY_BYTES = 44;

/** The keys of the groups that `distinct` makes, each once. */
export class GroupSet {
  readonly keys: SortKey[] = [];
  private readonly identities = new Set<unknown>();
  private readonly meter: Meter;

  constructor(memory: SearchMemory) {
    this.meter = new Meter(memory, 'groups');
  }

  /** A key that is `charged` already costs only its place. */
  add(key: SortKey, charged = false): void {
    if (this.identities.add(keyIdentity(key)).size === this.keys.length) return;
    this.keys.push(key);
    this.meter.add(ENTRY_BYTES + (charged ? 0 : weigh(key)));
  }
}
