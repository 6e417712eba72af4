import type { Bucket } from '../../../../grammar/SearchResult.js';
import { type Bins, binsOf } from '../facets/binsOf.js';
import { isSameTick, type Tick, type View } from '../View.js';
import { canFacet, type Field, type IndexDescription, isNumeric } from './describeIndex.js';
import type { Gateway } from './Gateway.js';
import { matching } from './matching.js';
import { type Arguments, printCall } from './printSearch.js';
import { type PartialAnswer, searchInParts } from './searchInParts.js';

export interface Values {
  /** What can be ticked. Without a count if the gateway would not give one. */
  rows: { tick: Tick; count?: number }[];
  hasMore: boolean;
  /** How many matches have only values that are too long for a facet. */
  tooLong: number;
}

export type Facet = {
  field: Field;
  /** Whether the query's `facet` clause asks for it. */
  isWritten: boolean;
} & ({ values: Values } | { bins: Bins | undefined; buckets: Bucket[] } | { failure: string });

type Figures = PartialAnswer<Record<string, unknown>>;
type Terms = { buckets: Bucket[]; other: number; missing: number };
type Extent = { min: number | null; max: number | null; count: number };

const FACET_SIZE = 6;
const MOST_COUNTED_APART = 24;

/** What a search must select for the facets of a view, and how its answer is read. */
export class FacetQuestions {
  private readonly sizes = new Map<string, number>();

  constructor(private readonly gateway: Gateway) {}

  showMore(field: string): void {
    this.sizes.set(field, (this.sizes.get(field) ?? FACET_SIZE) * 4);
  }

  /** The `written` facets come first. A ticked field is always shown. */
  async prepare(
    view: View,
    index: IndexDescription,
    written: string[],
    signal: AbortSignal,
  ): Promise<{ selections: Map<string, string>; read(answer: Figures): Promise<Facet[]> }> {
    const names = new Set([...written, ...(view.facets ?? index.facets), ...view.ticks.keys()]);
    const fields = [...names].flatMap((name) => index.fields.filter((field) => field.name === name && canFacet(field)));
    const asked = fields.map((field, i) => ({
      field,
      alias: `f${i}`,
      hasBars: isNumeric(field) && !index.codes.includes(field.name),
    }));
    const argsWith = (ticks: View['ticks']): Arguments => matching({ ...view, ticks }, index);
    const extents = await this.findExtents(argsWith(view.ticks), asked, signal);
    const bins = new Map<string, Bins>();
    const selections = new Map<string, string>();
    for (const { field, alias, hasBars } of asked) {
      const { min = null, max = null, count = 0 } = (extents?.data[alias] ?? {}) as Partial<Extent>;
      if (!hasBars) {
        const size = this.sizes.get(field.name) ?? FACET_SIZE;
        selections.set(
          alias,
          `${printCall('facet', { field: field.name, size })} { buckets { key count } other missing }`,
        );
      } else if (min !== null && max !== null) {
        const { interval, edges } = binsOf(field.type, min, max, count);
        bins.set(alias, { interval, edges });
        selections.set(alias, `${printCall('histogram', { field: field.name, interval })} { key count }`);
      }
    }

    const read = async ({ data, failures }: Figures): Promise<Facet[]> => {
      const facets = asked.map(({ field, alias, hasBars }): Facet => {
        const about = { field, isWritten: written.includes(field.name) };
        const failure = failures.get(alias) ?? extents?.failures.get(alias);
        if (failure !== undefined) return { ...about, failure };
        if (hasBars) return { ...about, bins: bins.get(alias), buckets: (data[alias] ?? []) as Bucket[] };
        return { ...about, values: valuesOf(data[alias] as Terms, view.ticks.get(field.name) ?? []) };
      });
      const only = (field: string, tick: Tick): Arguments => argsWith(new Map(view.ticks).set(field, [tick]));
      await this.countApart(only, facets, (data.warnings as string[]).length > 0, signal);
      return facets;
    };
    return { selections, read };
  }

  /** Histograms span the matches, not the index, so their bins take a search of their own. */
  private async findExtents(
    args: Arguments,
    asked: { field: Field; alias: string; hasBars: boolean }[],
    signal: AbortSignal,
  ): Promise<Figures | undefined> {
    const optional = new Map<string, string>();
    for (const { field, alias, hasBars } of asked) {
      if (hasBars) optional.set(alias, `${printCall('stats', { field: field.name })} { min max count }`);
    }
    return optional.size > 0 ? searchInParts(this.gateway, args, { optional }, signal) : undefined;
  }

  /**
   * Counts what a facet cannot, by ticking it alone: a ticked value that is not among the most frequent, and "no value"
   * of a text field. There `missing` includes the values that are too long for the column, of which a search warns.
   */
  private async countApart(
    only: (field: string, tick: Tick) => Arguments,
    facets: Facet[],
    hasWarned: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    const doubts = facets
      .flatMap((facet) => ('values' in facet ? facet.values.rows.map((row) => ({ ...facet, row })) : []))
      .filter(({ field, row }) => row.count === undefined || (row.tick === null && field.type === 'text' && hasWarned))
      .slice(0, MOST_COUNTED_APART);
    if (doubts.length === 0) return;
    const searches = doubts.map(
      ({ field, row }, i) => `c${i}: ${printCall('search', only(field.name, row.tick))} { total }`,
    );
    const totals = await this.gateway
      .ask<Record<string, { total: number }>>(`{ ${searches.join(' ')} }`, undefined, signal)
      .catch(() => signal.throwIfAborted());
    for (const [i, { values, row }] of doubts.entries()) {
      const total = totals?.[`c${i}`].total;
      if (row.count !== undefined && total !== undefined) values.tooLong = Math.max(0, row.count - total);
      row.count = total;
    }
  }
}

/** A value that is ticked stays in the list even when it is no longer among the most frequent. */
function valuesOf({ buckets, other, missing }: Terms, ticks: readonly Tick[]): Values {
  const rows: Values['rows'] = buckets.map(({ key, count }) => ({ tick: key as Tick, count }));
  const isListed = (tick: Tick): boolean => rows.some((row) => isSameTick(row.tick, tick));
  for (const tick of ticks) if (tick !== null && !isListed(tick)) rows.push({ tick });
  if (missing > 0 || ticks.includes(null)) rows.push({ tick: null, count: missing });
  return { rows, hasMore: other > 0, tooLong: 0 };
}
