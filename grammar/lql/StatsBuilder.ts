import type { IToken } from '#chevrotain';
import { shown } from '../Input.js';
import { remedyForName } from '../nearestName.js';
import type { SearchRequest } from '../SearchRequest.js';
import { faultOfColumns } from '../stats/compileStats.js';
import { columnsOf, type Figure, type Grouping, nameColumns, PLAIN_FIGURES } from '../stats/Stats.js';
import { AN_INTERVAL, isInterval } from '../time/calendar.js';
import { unquote } from './spelling.js';
import type { TokenReader } from './TokenReader.js';

/** What other languages call our figures. */
const OTHER_NAMES = new Map(
  Object.entries({ median: 'p50', mean: 'avg', average: 'avg', dc: 'distinct', cardinality: 'distinct', total: 'sum' }),
);

/** Turns the parts of a `stats` clause into the request's, and holds the other clauses to its columns. */
export class StatsBuilder {
  /** Where each key of `sort by` begins. */
  readonly sortKeys: IToken[] = [];
  /** Where each column is named. */
  private readonly groupings: IToken[] = [];
  private readonly figures: IToken[] = [];

  constructor(private readonly read: TokenReader) {}

  figure(name: IToken, argument: IToken | undefined, as: IToken | undefined): Figure {
    this.figures.push(as ?? name);
    const written = name.image.toLowerCase();
    const type = PLAIN_FIGURES.find((each) => each === written);
    const at = type === undefined ? this.percentile(name) : 0;
    const named = as && { as: unquote(as.image) };
    if (argument === undefined || argument.image === '*') {
      if (type === 'count') return { type, ...named };
      throw this.read.error(argument ?? name, `${written} needs a field, as in ${written}(took).`);
    }
    const field = unquote(argument.image);
    return type === undefined ? { type: 'percentile', field, at, ...named } : { type, field, ...named };
  }

  grouping(name: IToken, width: IToken | undefined, as: IToken | undefined): string | Grouping {
    this.groupings.push(as ?? name);
    const field = unquote(name.image);
    if (width === undefined && as === undefined) return field;
    return { field, ...(width && { interval: this.interval(width) }), ...(as && { as: unquote(as.image) }) };
  }

  /** Clauses come in any order, so this waits for the last. */
  check({ stats, sort = [] }: SearchRequest, returns: IToken | undefined): void {
    if (stats === undefined) return;
    if (returns !== undefined) {
      throw this.read.error(returns, '"returns" is for hits, and stats gives rows. Leave one out.', 'BAD_QUERY');
    }
    const fault = faultOfColumns(columnsOf(nameColumns(stats)), sort);
    if (fault === undefined) return;
    throw this.read.error(
      [...this.groupings, ...this.figures, ...this.sortKeys][fault.place],
      fault.message,
      'BAD_QUERY',
    );
  }

  private percentile(name: IToken): number {
    const written = name.image.toLowerCase();
    const at = Number(/^p(\d+(?:\.\d+)?(?:e-\d+)?)$/.exec(written)?.[1]);
    if (at <= 100) return at;
    if (at > 100) throw this.read.error(name, 'a percentile is from p0 to p100, as in p99.9(took).', 'BAD_QUERY');
    const all = `Use ${PLAIN_FIGURES.join(', ')} or a percentile such as p95.`;
    const remedy = remedyForName(OTHER_NAMES.get(written) ?? written, [...PLAIN_FIGURES, 'p50'], all);
    throw this.read.error(name, `${shown(name.image)} is not a figure. ${remedy}`);
  }

  private interval(token: IToken): string | number {
    const interval = this.read.literal(token);
    if (isInterval(interval)) return interval;
    throw this.read.error(token, `expected ${AN_INTERVAL}, but found ${shown(interval)}.`, 'BAD_QUERY');
  }
}
