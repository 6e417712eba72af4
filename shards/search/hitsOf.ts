import type { Hit } from '../../grammar/SearchResult.js';
import type { FetchedHit, ShardMatch } from '../Shard.js';
import { type CursorContext, encodeCursors } from './cursor.js';

/** Joins what the query step and the fetch step know of each hit. */
export function hitsOf(matches: readonly ShardMatch[], fetched: readonly FetchedHit[], context: CursorContext): Hit[] {
  const cursors = encodeCursors(context, matches);
  const hits: Hit[] = [];
  for (let i = 0; i < matches.length; i++) {
    const { id, index, fields, highlights, locations, explanation } = fetched[i];
    const hit: Hit = { id, index, score: matches[i].score, fields, cursor: cursors[i] };
    if (highlights !== undefined) hit.highlights = highlights;
    if (locations !== undefined) hit.locations = locations;
    if (explanation !== undefined) hit.explanation = explanation;
    hits.push(hit);
  }
  return hits;
}
