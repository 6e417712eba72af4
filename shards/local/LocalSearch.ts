import { highlightDocument, locateMatches } from '../../engine/highlight/highlightDocument.js';
import { readWords, unstoredFieldsOf } from '../../engine/matcher/readWords.js';
import { weigh } from '../../engine/memory/weigh.js';
import type { WordsField } from '../../engine/plan/Plan.js';
import { pickFields } from '../../engine/schema/dottedNames.js';
import type { Steps } from '../../engine/search/runInSlices.js';
import type { PlannedSearch } from '../../engine/search/Search.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { indexedPositions } from '../../engine/search/words/findForms.js';
import { MOST_IDS, readIds } from '../../engine/segment/readIds.js';
import { addVectors } from '../../engine/segment/vectors/withVectors.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { DocAddress, SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Address, Awaitable, FetchedHit, ShardAnswer, ShardPage, ShardSearch, StepOptions } from '../Shard.js';
import { callStartHook } from './callStartHook.js';
import { shownVectors } from './planNearest.js';
import { planSearch } from './planSearch.js';
import { QueryStep } from './QueryStep.js';
import { runOn } from './runOn.js';
import { StoredDocuments } from './StoredDocuments.js';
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
    const { search } = this.whole;
    return search.quickStatistics() ?? runOn(this.snapshot, search.statistics(), this.options.deadline);
  }

  query(statistics: Statistics, page: ShardPage): Awaitable<ShardAnswer> {
    const answer = spreadQuery(this, statistics, page) ?? this.whole.run(statistics, page);
    return answer instanceof Promise ? answer.then((later) => this.withWarnings(later)) : this.withWarnings(answer);
  }

  fetch(addresses: readonly Address[], statistics: Statistics): Awaitable<FetchedHit[]> {
    const places = addresses as readonly DocAddress[];
    if (places.length <= MOST_IDS && !needsDocuments(this.request) && !this.request.explain)
      return this.bareHits(places);
    return runOn(this.snapshot, this.readHits(places, statistics), this.options.deadline);
  }

  end(error?: unknown): void {
    this.callEndHook?.(error);
    this.callEndHook = undefined;
  }

  /** Hits that have only their ids. */
  private bareHits(places: readonly DocAddress[]): FetchedHit[] {
    const { views, name } = this.snapshot;
    return readIds(views, places).map((id) => ({ id, index: name, fields: {} }));
  }

  private *readHits(places: readonly DocAddress[], statistics: Statistics): Steps<FetchedHit[]> {
    const { request } = this;
    const hits = this.bareHits(places.slice(0, MOST_IDS));
    for (let from = MOST_IDS; from < places.length; from += MOST_IDS) {
      yield;
      hits.push(...this.bareHits(places.slice(from, from + MOST_IDS)));
    }
    if (needsDocuments(request)) yield* this.addDocuments(hits, places);
    for (let i = 0; request.explain && i < places.length; i++) {
      hits[i].explanation = yield* this.whole.search.explain(statistics, ...places[i]);
      this.options.deadline.memory.keep(weigh(hits[i].explanation), 'explanations');
      yield;
    }
    return hits;
  }

  private *addDocuments(hits: readonly FetchedHit[], places: readonly DocAddress[]): Steps {
    const { snapshot, request } = this;
    const { memory } = this.options.deadline;
    const documents = new StoredDocuments(snapshot, places, memory);
    const vectors = shownVectors(request, snapshot.mapping);
    for (const i of documents.order) {
      const hit = hits[i];
      const document = documents.next();
      hit.fields = request.fields === undefined ? document : pickFields(document, request.fields);
      if (vectors.length > 0) addVectors(hit.fields, snapshot.views[places[i][0]].segment, places[i][1], vectors);
      memory.keep(weigh(hit.fields), 'hits');
      if (marksMatches(request)) yield* this.addMatches(hit, document, places[i]);
      if (marksMatches(request) || documents.endedRead) yield;
    }
  }

  /** Adds what the request asks of where the query matches in the document. */
  private *addMatches(hit: FetchedHit, document: Document, [view, doc]: DocAddress): Steps {
    const { highlight, locations, reading } = this.request;
    const { mapping, views } = this.snapshot;
    const { plan } = this.planned;
    const marking = { plan, mapping, memory: this.options.deadline.memory };
    if (highlight) hit.highlights = yield* highlightDocument(marking, document, highlight);
    if (locations) hit.locations = yield* locateMatches(marking, document);
    if (!reading) return;
    const indexed = new Map<WordsField, Map<string, number[]>>();
    for (const each of unstoredFieldsOf(plan, mapping)) {
      indexed.set(each, yield* indexedPositions(each, views[view].segment, doc));
    }
    hit.reading = readWords(plan, mapping, document, (each) => indexed.get(each) ?? new Map());
  }

  private withWarnings(answer: ShardAnswer): ShardAnswer {
    if (this.warnings.length > 0) answer.warnings.unshift(...this.warnings);
    return answer;
  }
}

function marksMatches({ highlight, locations, reading }: CompiledRequest): boolean {
  return highlight !== undefined || locations || reading === true;
}

function needsDocuments(request: CompiledRequest): boolean {
  return request.fields?.length !== 0 || marksMatches(request);
}
