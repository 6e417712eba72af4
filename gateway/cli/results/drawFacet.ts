import type { AggregationResult } from '../../../grammar/SearchResult.js';
import { drawTable } from '../terminal/drawTable.js';
import { count, outputWidth, printable, style } from '../terminal/output.js';
import { bar } from '../terminal/Progress.js';

const LONGEST_BAR = 30;

/** A facet's values with their counts and figures, and a bar for each. */
export function drawFacet(name: string, { buckets = [], other, missing }: AggregationResult): string[] {
  const rest = Object.entries({ '(other)': other, '(missing)': missing });
  const rows: [label: string, documents: number][] = [
    ...buckets.map((bucket): [string, number] => [String(bucket.key), bucket.count]),
    ...rest.flatMap(([label, documents]): [string, number][] => (documents ? [[label, documents]] : [])),
  ];
  const barWidth = Math.min(LONGEST_BAR, Math.floor(outputWidth() / 3));
  const figures = Object.entries(buckets[0]?.aggregations ?? {}).flatMap(([figure, { buckets: inner, hits }]) => {
    const cellAt = (i: number) =>
      i < buckets.length ? `${figure} ${figureText(buckets[i].aggregations?.[figure] ?? {})}` : '';
    return (inner ?? hits) ? [] : { title: '', cells: rows.map((_, i) => cellAt(i)) };
  });
  const table = drawTable(
    [
      { title: '', cells: rows.map(([label]) => label) },
      { title: '', cells: rows.map(([, documents]) => count(documents)), alignRight: true },
      ...figures,
    ],
    outputWidth() - barWidth - 4,
  );
  const most = buckets.reduce((greatest, bucket) => Math.max(greatest, bucket.count), 1);
  const lines = table.map((line, i) =>
    i < buckets.length ? `  ${line}  ${style.cyan(bar(rows[i][1] / most, barWidth))}` : `  ${style.dim(line)}`,
  );
  return [style.bold(printable(name)), ...(lines.length > 0 ? lines : [style.dim('  no values')])];
}

export function figureText({ value, values = [value ?? null] }: AggregationResult): string {
  return values.map((figure) => (figure === null ? '-' : Number(Number(figure).toPrecision(15)))).join(', ');
}
