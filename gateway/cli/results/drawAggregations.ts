import type { Aggregated } from '../../../grammar/SearchResult.js';
import { printable, style } from '../terminal/output.js';
import { drawFacet, figureText } from './drawFacet.js';
import { drawHits } from './drawHits.js';

/** A section for each aggregation. What a bucket nests follows its facet, under the bucket's key. */
export function drawAggregations(aggregations: Aggregated, within = ''): string[][] {
  return Object.entries(aggregations).flatMap(([name, result]) => {
    const title = within + name;
    const { buckets, hits } = result;
    if (hits !== undefined) {
      const rows = hits.map((hit) => ({ ...hit, cursor: '' }));
      return [
        [
          style.bold(printable(title)),
          ...(rows.length > 0 ? drawHits(rows, { returned: undefined, named: [] }) : [style.dim('  no hits')]),
        ],
      ];
    }
    // A bucket's figures are columns of its facet.
    if (buckets === undefined)
      return within === '' ? [[`${style.bold(printable(name))}  ${printable(figureText(result))}`]] : [];
    const nested = buckets.flatMap((bucket) =>
      drawAggregations(bucket.aggregations ?? {}, `${title}: ${bucket.key} > `),
    );
    return [drawFacet(title, result), ...nested];
  });
}
