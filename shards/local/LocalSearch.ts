import { highlightDocument, locateMatches } from '../../engine/highlight/highlightDocument.js';
import { readWords } from '../../engine/matcher/readWords.js';
import { weigh } from '../../engine/memory/weigh.js';
import { pickFields } from '../../engine/schema/dottedNames.js';
import type { Steps } from '../../engine/search/runInSlices.js';
import type { PlannedSearch } from '../../engine/search/Search.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { indexedPositions } from '../../engine/search/words/findForms.js';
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

const IDS_PER_STEP = 1024;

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
    return runOn(this.snapshot, this.readHits(addresses as readonly DocAddress[], statistics), this.options.deadline);
  }

  end(error?: unknown): void {
    this.callEndHook?.(error);
    this.callEndHook = undefined;
  }

  private *readHits(places: readonly DocAddress[], statistics: Statistics): Steps<FetchedHit[]> {
    const { snapshot } = this;
    const { memory } = this.options.deadline;
    const { fields, highlight, locations, explain, reading } = this.request;
    const isRich = highlight !== undefined || locations || reading;
    const documents = isRich || fields?.length !== 0 ? new StoredDocuments(snapshot, places, memory) : undefined;
    const vectors = shownVectors(this.request, snapshot.mapping);
    const hits = new Array<FetchedHit>(places.length);
    for (let n = 0; n < places.length; n++) {
      const i = documents === undefined ? n : documents.order[n];
      const view = places[i][0];
      const doc = places[i][1];
      const hit: FetchedHit = { id: snapshot.views[view].segment.id(doc), index: snapshot.name, fields: {} };
      if (documents !== undefined) {
        const document = documents.next();
        hit.fields = fields === undefined ? document : pickFields(document, fields);
        if (vectors.length > 0) addVectors(hit.fields, snapshot.views[view].segment, doc, vectors);
        memory.keep(weigh(hit.fields), 'hits');
        if (isRich) yield* this.addMatches(hit, document, places[i]);
      }
      if (explain) {
        hit.explanation = yield* this.whole.search.explain(statistics, view, doc);
        memory.keep(weigh(hit.explanation), 'explanations');
      }
      hits[i] = hit;
      if (isRich || explain || documents?.endedRead || n % IDS_PER_STEP === IDS_PER_STEP - 1) yield;
    }
    return hits;
  }

  /** Adds what the request asks of where the query matches in the document. */
  private *addMatches(hit: FetchedHit, document: Document, [view, doc]: DocAddress): Steps {
    const { highlight, locations, reading } = this.request;
    const { mapping, views } = this.snapshot;
    const { plan } = this.planned;
    const marking = { plan, mapping, memory: this.options.deadline.memory };
    if (highlight) hit.highlights = yield* highlightDocument(marking, document, highlight);
    if (locations) hit.locations = yield* locateMatches(marking, document);
    if (reading)
      hit.reading = readWords(plan, mapping, document, (each) => indexedPositions(each, views[view].segment, doc));
  }

  private withWarnings(answer: ShardAnswer): ShardAnswer {
    if (this.warnings.length > 0) answer.warnings.unshift(...this.warnings);
    return answer;
  }
}
