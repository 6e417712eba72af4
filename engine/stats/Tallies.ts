import type { Figure } from '../../grammar/stats/Stats.js';
import type { Workspace } from '../aggregations/Workspace.js';
import type { SortKey } from '../search/Candidate.js';
import type { Steps } from '../search/runInSlices.js';
import { Hashes, Samples } from './Bags.js';
import type { Groups } from './Groups.js';
import { isOwn, type PartialTable, type PartialTally, TALLY_KINDS, talliesFor } from './PartialTable.js';
import { Counts, Extremes, Sums, type Tally } from './Tally.js';

/** A tally, and the first of the figures that read it. */
interface Shared {
  tally: Tally;
  field: string;
  figure: number;
}

/** All that a table keeps for its groups, whether it is filled from columns or from other tables. */
export class Tallies {
  readonly documents: Counts;
  readonly ofFields: Shared[];
  private readonly byFigure: (Shared | number | null)[];

  constructor(
    figures: readonly Figure[],
    private readonly groups: Groups,
    private readonly workspace: Workspace,
  ) {
    this.documents = new Counts(workspace.states);
    this.byFigure = talliesFor(figures, ({ type, field }, figure) => ({
      tally: newTally(TALLY_KINDS[type], workspace),
      field,
      figure,
    }));
    this.ofFields = this.byFigure.filter(isOwn);
  }

  /** Makes room for the groups that there now are. */
  reserve(): void {
    this.documents.reserve(this.groups.size);
    for (const { tally } of this.ofFields) tally.reserve(this.groups.size);
  }

  /** Ends the work: only the partial's memory stays charged. */
  *partial(keys: readonly SortKey[][]): Steps<PartialTable> {
    const { groups } = this;
    const { states, partials } = this.workspace;
    this.reserve();
    const by = groups.places(partials).map((places, column) => ({ keys: keys[column], places }));
    for (const { length } of keys) partials.add(8 * length);
    const { counts } = yield* this.documents.partial(groups.size, partials);
    const tallies: PartialTable['tallies'] = [];
    for (const entry of this.byFigure)
      tallies.push(isOwn(entry) ? yield* entry.tally.partial(groups.size, partials) : entry);
    states.clear();
    partials.settle();
    return { by, counts, tallies };
  }
}

function newTally(kind: PartialTally['kind'], workspace: Workspace): Tally {
  switch (kind) {
    case 'counts':
      return new Counts(workspace.states);
    case 'sums':
      return new Sums(workspace.states);
    case 'least':
    case 'greatest':
      return new Extremes(kind, workspace.states);
    case 'samples':
      return new Samples(workspace.states);
    case 'hashes':
      return new Hashes(workspace);
  }
}
