import { CallaError } from '../CallaError.js';
import { sortOrderOf, spelledOut } from '../CompiledRequest.js';
import { shown } from '../Input.js';
import { type Limits, overLimit } from '../limits.js';
import { remedyForName } from '../nearestName.js';
import type { SearchRequest, Sort } from '../SearchRequest.js';
import { type CompiledStats, columnsOf, nameColumns, type Stats } from './Stats.js';

const MOST_GROUPINGS = 32;
/** The keys of a request that only hits have a use for, and what to do without each. */
const ONLY_FOR_HITS = [
  ['after', 'Page with offset.'],
  ['before', 'Page with offset.'],
  ['distinct', 'Group by its field, or use distinct(field).'],
  ['pin', 'Leave it out.'],
] as const;

/** `request` has LQL's clauses laid under it. The shapes of both have been checked. */
export function compileStats(stats: Stats, request: SearchRequest, limits: Limits): CompiledStats {
  const { sort = [], limit, offset = 0 } = request;
  for (const [key, remedy] of ONLY_FOR_HITS) {
    if (request[key] !== undefined)
      throw new CallaError('BAD_QUERY', `"${key}" is for hits, and stats gives rows. ${remedy}`);
  }
  if ((stats.by?.length ?? 0) > MOST_GROUPINGS) {
    throw new CallaError('LIMIT', `stats groups by ${stats.by?.length} fields, and the most is ${MOST_GROUPINGS}.`);
  }
  if (stats.figures.length + sort.length > limits.clauses) {
    throw overLimit(limits, 'clauses', 'The number of figures and keys to sort by');
  }
  const named = nameColumns(stats);
  const fault = faultOfColumns(columnsOf(named), sort);
  if (fault !== undefined) throw new CallaError('BAD_QUERY', `In stats, ${fault.message}`);
  return { ...named, sort: sort.map(sortOrderOf), offset, ...(limit !== undefined && { limit }) };
}

/** The first column whose name is taken, or else the first key of the sort that names none. `place` counts both. */
export function faultOfColumns(
  columns: readonly string[],
  sort: readonly (string | Sort)[],
): { place: number; message: string } | undefined {
  const names = new Set<string>();
  for (const [place, name] of columns.entries()) {
    if (names.has(name)) return { place, message: `two columns are named ${shown(name)}. Rename one with "as".` };
    names.add(name);
  }
  for (const [i, { field, near }] of sort.map(spelledOut).entries()) {
    const place = columns.length + i;
    if (near !== undefined) return { place, message: 'rows have no distance. Sort by a column.' };
    if (names.has(field)) continue;
    const remedy = remedyForName(field, columns, `The columns are ${columns.slice(0, 10).map(shown).join(', ')}.`);
    return { place, message: `there is no column ${shown(field)} to sort by. ${remedy}` };
  }
  return undefined;
}
