import type { DocId, SegmentView } from '../../engine/segment/Segment.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { SearchedSnapshot } from './SearchedSnapshot.js';

/** The address of a local match: which of its snapshot's `views` holds it, and where. */
export type LocalAddress = [view: number, doc: DocId];

export function findDocument(views: readonly SegmentView[], id: string): LocalAddress | undefined {
  for (let view = views.length - 1; view >= 0; view--) {
    const { segment, deletions } = views[view];
    const live = segment.ids.terms
      .postings(id)
      ?.docs()
      .findLast((doc) => !deletions.has(doc));
    if (live !== undefined) return [view, live];
  }
  return undefined;
}

/** The stored documents in the order asked, with one batched read for each segment. */
export function readDocuments({ views, mapping }: SearchedSnapshot, addresses: readonly LocalAddress[]): Document[] {
  const placesByView = new Map<number, number[]>();
  addresses.forEach(([view], place) => {
    const places = placesByView.get(view);
    if (places === undefined) placesByView.set(view, [place]);
    else places.push(place);
  });
  const documents: Document[] = new Array(addresses.length);
  for (const [view, places] of placesByView) {
    const sources = views[view].segment.sources(places.map((place) => addresses[place][1]));
    for (let i = 0; i < places.length; i++) documents[places[i]] = mapping.revive(sources[i]);
  }
  return documents;
}
