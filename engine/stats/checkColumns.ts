import { CallaError } from '../../grammar/CallaError.js';
import { type Figure, functionOf, type Grouping, type NamedStats } from '../../grammar/stats/Stats.js';
import { parseInterval } from '../../grammar/time/calendar.js';
import type { Mapping } from '../schema/Mapping.js';
import type { Use } from '../types/Descriptor.js';
import { describeField, serves, TYPE_NAMES } from '../types/fieldTypes.js';

/** Throws `BAD_QUERY` if a column cannot be made of its field. One that the index lacks just has no values. */
export function checkColumns({ by, figures }: NamedStats, mapping: Mapping): void {
  for (const column of [...by, ...figures]) {
    const { field: name } = column;
    const field = name === '_id' ? ({ name, type: 'keyword' } as const) : name && mapping.field(name);
    const use = useOf(column);
    if (!field || use === undefined || serves(field, use)) continue;
    const what = 'type' in column ? `give to ${functionOf(column)}()` : `group by${binsOf(column)}`;
    const types = TYPE_NAMES.filter((type) => serves({ type }, use)).join(', ');
    throw new CallaError(
      'BAD_QUERY',
      `${describeField(field)}, which stats cannot ${what}. Choose a field of type ${types}.`,
    );
  }
}

function useOf(column: Grouping | Figure): Use | undefined {
  if ('type' in column) return column.type === 'count' ? undefined : column.type === 'distinct' ? 'order' : 'figures';
  if (column.interval === undefined) return 'order';
  return parseInterval(String(column.interval)) === undefined ? 'intervals' : 'time';
}

function binsOf({ interval }: Grouping): string {
  return interval === undefined ? '' : ` bins of ${interval}`;
}
