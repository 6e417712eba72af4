import type { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices } from '../../engine/search/runInSlices.js';
import { finishTable, type TableContext } from '../../engine/stats/finishTable.js';
import type { PartialTable } from '../../engine/stats/PartialTable.js';
import type { Limits } from '../../grammar/limits.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import type { CompiledStats } from '../../grammar/stats/Stats.js';
import { andThen } from '../awaitable.js';
import { keyTypeOf } from '../mixedFields.js';
import type { Awaitable, ShardAnswer, ShardReader } from '../Shard.js';

/** The part of a result that `stats` makes. */
export function rowsOf(
  { fields }: ShardReader,
  stats: CompiledStats,
  limits: Limits,
  answer: ShardAnswer,
  deadline: Deadline,
): Awaitable<Pick<SearchResult, 'table' | 'groups' | 'pageInfo'>> {
  const partial = answer.table as PartialTable;
  const groups = partial.counts.length;
  const context: TableContext = {
    limits,
    memory: deadline.memory,
    typeOf: (field) => keyTypeOf(fields, field),
  };
  return andThen(runInSlices(finishTable(stats, partial, context), deadline), (table) => ({
    table,
    groups,
    pageInfo: {
      hasNextPage: stats.offset + table.rows.length < groups,
      hasPreviousPage: stats.offset > 0 && groups > 0,
    },
  }));
}
