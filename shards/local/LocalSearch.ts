import { highlightDocument, locateMatches } from '../../engine/highlight/highlightDocument.js';
import { readWords } from '../../engine/matcher/readWords.js';
import { pickFields } from '../../engine/schema/dottedNames.js';
import type { PlannedSearch } from '../../engine/search/Search.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { indexedPositions } from '../../engine/search/words/findForms.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { DocAddress, SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Address, Awaitable, FetchedHit, ShardAnswer, ShardPage, ShardSearch, StepOptions } from '../Shard.js';
import { callStartHook } from './callStartHook.js';
import { planSearch } from './planSearch.js';
import { QueryStep } from './QueryStep.js';
import { spreadQuery } from './spreadQuery.js';

/** The three steps of a search on one local index. */
export class LocalSearch implements ShardSearch {
  readonly local = true;
  readonly planned: PlannedSearch;
  private readonly warnings: string[] = [];
  private readonly whole: QueryStep;
  private callEndHook: ((error: unknown) => void) | undefined;

  constructor(
    readonly snapshot: SearchedSnapshot,
    readonly request: CompiledRequest,
    readonly options: StepOptions,
  ) {
    this.planned = planSearch(snapshot, request, this.warnings);
    this.whole = new QueryStep(snapshot, request, this.planned, options.deadline);
    this.callEndHook = snapshot.hooks && callStartHook(snapshot.hooks, snapshot, request);
  }

  statistics(): Awaitable<Statistics> {
    return this.whole.search.statistics();
  }

  query(statistics: Statistics, page: ShardPage): Awaitable<ShardAnswer> {
    const answer = spreadQuery(this, statistics, page) ?? this.whole.run(statistics, page);
    return answer instanceof Promise ? answer.then((later) => this.withWarnings(later)) : this.withWarnings(answer);
  }

  fetch(addresses: readonly Address[], statistics: Statistics): FetchedHit[] {
    const { snapshot, planned } = this;
    const { fields, highlight, locations, explain, reading } = this.request;
    const places = addresses as readonly DocAddress[];
    const looksAtText = highlight !== undefined || locations || reading;
    const documents = looksAtText || fields?.length !== 0 ? readDocuments(snapshot, places) : undefined;
    const hits: FetchedHit[] = [];
    for (let i = 0; i < places.length; i++) {
      const view = places[i][0];
      const doc = places[i][1];
      const id = snapshot.views[view].segment.id(doc);
      const document = documents?.[i];
      const hit: FetchedHit = { id, index: snapshot.name, fields: document ?? {} };
      if (looksAtText || explain) this.options.deadline.check();
      if (document !== undefined) {
        if (highlight) hit.highlights = highlightDocument(planned.plan, snapshot.mapping, document, highlight);
        if (locations) hit.locations = locateMatches(planned.plan, snapshot.mapping, document);
        if (reading) {
          const { segment } = snapshot.views[view];
          hit.reading = readWords(planned.plan, snapshot.mapping, document, (each) =>
            indexedPositions(each, segment, doc),
          );
        }
        if (fields !== undefined) hit.fields = pickFields(document, fields);
      }
      if (explain) hit.explanation = this.whole.search.explain(statistics, view, doc);
      hits.push(hit);
    }
    return hits;
  }

  end(error?: unknown): void {
    this.callEndHook?.(error);
    this.callEndHook = undefined;
  }

  private withWarnings(answer: ShardAnswer): ShardAnswer {
    if (this.warnings.length > 0) answer.warnings.unshift(...this.warnings);
    return answer;
  }
}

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
