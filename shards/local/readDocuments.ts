import type { Document } from '../../grammar/SearchResult.js';
import type { DocAddress, SearchedSnapshot } from '../../store/IndexSnapshot.js';

/** The stored documents in the order asked, with one batched read for each segment. */
export function readDocuments({ views, mapping }: SearchedSnapshot, addresses: readonly DocAddress[]): Document[] {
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
