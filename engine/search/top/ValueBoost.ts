import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import type { Explanation } from '../../../grammar/SearchResult.js';
import type { Column, DocId, Segment } from '../../segment/Segment.js';
import type { Rescorer } from './Rescorer.js';
import { floorAt } from './TopCollector.js';

type Boost = CompiledRequest['boostBy'][number];

/** The greatest 32-bit float. An infinite score would fit neither JSON nor a cursor. */
const GREATEST_SCORE = (2 - 2 ** -23) * 2 ** 127;

/** `boostBy` in one segment: scores are multiplied by one plus the weighted lifts of a document's values. */
export class ValueBoost implements Rescorer {
  private readonly maxFactor: number;
  private readonly columns: (Column | undefined)[];

  constructor(
    private readonly boosts: readonly Boost[],
    private readonly now: number,
    segment: Segment,
  ) {
    this.columns = boosts.map(({ field }) => {
      const column = segment.field(field)?.column;
      return column?.dictionary === undefined ? column : undefined;
    });
    const maxFactor = boosts.reduce(
      (sum, boost, i) => sum + Math.max(0, this.liftOf(boost, this.columns[i]?.bounds[1])),
      1,
    );
    this.maxFactor = Math.min(maxFactor, Number.MAX_VALUE);
  }

  floorFor(floor: number): number {
    return floorAt(floorAt(floor / this.maxFactor));
  }

  apply(doc: DocId, score: number): number {
    return Math.fround(Math.min(score * this.factor(doc), GREATEST_SCORE));
  }

  explain(doc: DocId, unlifted: Explanation): Explanation {
    const lifts = this.boosts.map((boost, i) => ({
      value: this.liftOf(boost, this.greatestValue(i, doc)),
      description: `${boost.weight} × ${boost.halfLifeMs === undefined ? `ln(1 + ${boost.field})` : `the recency of ${boost.field}`}`,
      details: [],
    }));
    const details = [{ value: 1, description: 'no lift', details: [] }, ...lifts];
    const factor = { value: this.factor(doc), description: 'boostBy, sum of:', details };
    return { value: this.apply(doc, unlifted.value), description: 'product of:', details: [unlifted, factor] };
  }

  private factor(doc: DocId): number {
    let sum = 0;
    for (let i = 0; i < this.boosts.length; i++) sum += this.liftOf(this.boosts[i], this.greatestValue(i, doc));
    return Math.min(Math.max(0, 1 + sum), Number.MAX_VALUE);
  }

  private greatestValue(boost: number, doc: DocId): number | undefined {
    const column = this.columns[boost];
    if (column === undefined) return undefined;
    const end = column.firstValue(doc + 1);
    return column.firstValue(doc) < end ? column.major(end - 1) : undefined;
  }

  private liftOf({ weight, halfLifeMs }: Boost, value: number | undefined): number {
    if (value === undefined) return 0;
    if (halfLifeMs === undefined) return weight * Math.log(1 + Math.max(0, value));
    return weight * 0.5 ** (Math.max(0, this.now - value) / halfLifeMs);
  }
}
