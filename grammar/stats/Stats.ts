/** Figures by group. The answer is a `Table`, and the request's `sort`, `limit` and `offset` apply to its rows. */
export interface Stats {
  figures: Figure[];
  /** Without it there is one row. A document with several values of a field is in the group of each. */
  by?: (string | Grouping)[];
}

/** `as` names its column. Default: `count`, or as in `avg_took` and `p95_took`. */
export type Figure = { as?: string } & (
  | { type: 'count'; field?: string }
  | { type: 'distinct' | 'sum' | 'avg' | 'min' | 'max'; field: string }
  | { type: 'percentile'; field: string; at: number }
);

export interface Grouping {
  field: string;
  /** Groups by bins of this width, which step as a histogram's do. */
  interval?: string | number;
  /** Names its column. Default: the field. */
  as?: string;
}

export interface Table {
  /** The groups, then the figures. */
  columns: string[];
  /** One for each group that holds a document. `null` is no value. */
  rows: unknown[][];
}

/** What the members of an alias compute. Every column has its name. */
export interface NamedStats {
  by: (Grouping & { as: string })[];
  figures: (Figure & { as: string })[];
}

export interface RowOrder {
  /** The name of a column. */
  field: string;
  desc: boolean;
  missing: 'first' | 'last';
  locale?: string;
}

/** With what is then done to the rows. */
export interface CompiledStats extends NamedStats {
  sort: RowOrder[];
  offset: number;
  limit?: number;
}

/** The figures that are written as their type. A percentile is written as in `p95`. */
export const PLAIN_FIGURES = ['count', 'distinct', 'sum', 'avg', 'min', 'max'] as const;

export function functionOf(figure: Figure): string {
  return figure.type === 'percentile' ? `p${figure.at}` : figure.type;
}

export function nameColumns({ by = [], figures }: Stats): NamedStats {
  const nameOf = (figure: Figure): string =>
    figure.field === undefined ? figure.type : `${functionOf(figure)}_${figure.field}`;
  return {
    by: by.map((key) => (typeof key === 'string' ? { field: key, as: key } : { ...key, as: key.as ?? key.field })),
    figures: figures.map((figure) => ({ ...figure, as: figure.as ?? nameOf(figure) })),
  };
}

export function columnsOf({ by, figures }: NamedStats): string[] {
  return [...by, ...figures].map((column) => column.as);
}

/** Whether a column takes a field's values of any type as they are. Bins, sums and the like need numbers or dates. */
export function takesAnyValue(column: Grouping | Figure): boolean {
  return 'type' in column ? column.type === 'count' || column.type === 'distinct' : column.interval === undefined;
}

export function fieldsOfStats(
  stats: NamedStats | undefined,
  counts: (column: Grouping | Figure) => boolean = () => true,
): string[] {
  return stats === undefined ? [] : [...stats.by, ...stats.figures].filter(counts).flatMap(({ field }) => field ?? []);
}

/** The same columns, read from other fields. */
export function withFieldsRenamed(
  stats: CompiledStats,
  rename: (field: string, of: Grouping | Figure) => string,
): CompiledStats {
  const renamed = <Column extends Grouping | Figure>(column: Column): Column =>
    column.field === undefined ? column : { ...column, field: rename(column.field, column) };
  return { ...stats, by: stats.by.map(renamed), figures: stats.figures.map(renamed) };
}
