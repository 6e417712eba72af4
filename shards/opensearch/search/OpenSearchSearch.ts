import { fieldsOfAggregations } from '../../../engine/aggregations/fieldsOfAggregations.js';
import { highlightDocument, locateMatches } from '../../../engine/highlight/highlightDocument.js';
import { SearchMemory } from '../../../engine/memory/SearchMemory.js';
import { weigh } from '../../../engine/memory/weigh.js';
import type { FuzzyPlan, Plan } from '../../../engine/plan/Plan.js';
import { pickFields } from '../../../engine/schema/dottedNames.js';
import { MAX_COLUMN_TEXT } from '../../../engine/schema/Field.js';
import { quotedIn } from '../../../engine/schema/HiddenFields.js';
import type { SortKey } from '../../../engine/search/Candidate.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { runAtOnce } from '../../../engine/search/runInSlices.js';
import type { PlannedSearch } from '../../../engine/search/Search.js';
import { type Statistics, statisticsOf } from '../../../engine/search/Statistics.js';
import { Importance } from '../../../engine/search/words/Importance.js';
import { isAnalysed } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import type { Document, Explanation } from '../../../grammar/SearchResult.js';
import { fieldsOfStats } from '../../../grammar/stats/Stats.js';
import { nodesOf } from '../../../grammar/walkQuery.js';
import { withoutWords } from '../../local/planNearest.js';
import { planSearch } from '../../local/planSearch.js';
import {
  type Address,
  comparePlaces,
  type FetchedHit,
  type ShardAnswer,
  type ShardPage,
  type ShardSearch,
} from '../../Shard.js';
import { ClusterAggregations } from '../aggregations/ClusterAggregations.js';
import { withShownVectors } from '../layout/knnVectors.js';
import { columnOf } from '../layout/Layout.js';
import { ClusterNeighbours } from '../nearest/ClusterNeighbours.js';
import { findNearest } from '../nearest/findNearest.js';
import { addressOf, eachBucket, type PointInTime, readHits } from '../PointInTime.js';
import { boostedQuery } from '../query/boostedQuery.js';
import { patternOf, scoringWords, Translation, termsOf } from '../query/Translation.js';
import { variantsOf } from '../query/variantsOf.js';
import { WordScores } from '../query/WordScores.js';
import type { ClusterHit, Dsl } from '../replies.js';
import { clusterTable } from '../stats/clusterTable.js';
import type { ClusterWords } from '../words/ClusterWords.js';
import { clausesIn } from '../words/clausesIn.js';
import { wordsIn } from '../words/findSources.js';
import { termOf, WordsOrder, weighedTerms } from '../words/WordsOrder.js';
import { WordsReader } from '../words/WordsReader.js';
import { collatedValues } from './collatedSorter.js';
import { Groups } from './Groups.js';
import { Pages } from './Pages.js';

/** Up to this many matches, reading the losers' documents too costs less than another round trip. */
const PREFETCHED_MATCHES = 32;
/** So many documents are held whole at once, and made into hits in one step. */
const HITS_AT_ONCE = { plain: 256, marked: 32 };
/** The best match by a local index's scores is all but surely among this many of the best by OpenSearch's. */
const RESCORED_MATCHES = 64;
/** Of a cluster's 1,024, with room for what is miscounted. */
const SPARE_CLAUSES = 900;
const NOT_SCORED: Explanation = { value: 0, description: 'not scored: the order has no _score', details: [] };

/** The three steps of a search on one OpenSearch index. */
export class OpenSearchSearch implements ShardSearch {
  private readonly scores: boolean;
  private readonly warnings = new Set<string>();
  private readonly translation: Translation;
  private planning: Promise<PlannedSearch> | undefined;
  private own: Statistics | undefined;
  private neighbours: ClusterNeighbours | undefined;
  private readonly variants = new Map<FuzzyPlan, string[]>();
  private collated: string[][] | undefined;
  private prefetched = new Map<string, ClusterHit>();

  constructor(
    private readonly point: PointInTime,
    private readonly request: CompiledRequest,
    private readonly deadline: Deadline,
  ) {
    this.scores = request.sort.some(({ field }) => field === '_score');
    const { mapping } = point.layout;
    // A key's filter may read hidden fields.
    this.translation = new Translation(point.layout, (message) => {
      if (!quotedIn(message).some((name) => mapping.hides(name))) this.warnings.add(message);
    });
    this.warnOfLongValues();
  }

  async statistics(): Promise<Statistics> {
    const { point, deadline } = this;
    const wanted = new Map<string, Set<string>>();
    const weighed = new Map<string, Set<string>>();
    const typed: ClusterWords[] = [];
    for (const word of scoringWords((await this.planned()).plan)) {
      if (word.kind === 'words') {
        typed.push(this.translation.words(word));
        for (const { field } of word.fields) if (isAnalysed(field)) addTerms(wanted, field.name, []);
        continue;
      }
      const { name } = word.field;
      if (word.kind === 'fuzzy') {
        const path = point.layout.field(name)?.path as string;
        this.variants.set(word, await variantsOf(point.index, path, patternOf(word), deadline));
      }
      addTerms(wanted, name, termsOf(word).concat(this.variants.get(word as FuzzyPlan) ?? []));
    }
    for (const [name, terms] of wanted) addTerms(weighed, name, terms);
    for (const source of typed.flatMap(weighedTerms).flat()) addTerms(weighed, source.field.name, [termOf(source)]);
    const [own, ...gathered] = await Promise.all([
      point.statistics.of(weighed, deadline),
      ...typed.map((words) => words.gather(point, deadline)),
    ]);
    this.own = own;
    // The terms that typed words stand for stay here, since they may be those of hidden documents.
    const statistics = await point.statistics.of(wanted, deadline);
    for (const [name, { documents, totalLength, terms }] of gathered.flatMap((part) => [...part])) {
      const totals = Object.assign(statisticsOf(statistics, name), { documents, totalLength });
      for (const [key, count] of terms) totals.terms.set(key, count);
    }
    return statistics;
  }

  async query(statistics: Statistics, page: ShardPage): Promise<ShardAnswer> {
    const { plan, probe } = await this.planned();
    if (this.request.nearest?.stage?.name === 'find') {
      const matches =
        probe && (await findNearest(this.point, this.translation.of(plan), probe, page.size, this.deadline));
      return { matches: matches ?? [], warnings: [] };
    }
    const typed = await this.wordsToRead();
    const { sort, boostBy, distinct } = this.request;
    const isByScore = sort.length === 1 && this.scores && sort[0].desc && boostBy.length === 0 && !this.neighbours;
    const isBestOnly = page.size === 1 && !page.past && !page.reverse && distinct === undefined;
    if (typed === undefined || !isByScore || !isBestOnly) return this.page(statistics, page);

    // The best match decides how the words are read, so it is chosen by the scores of a local index.
    const reader = new WordsReader(typed, this.point, this.deadline);
    const answer = await this.page(statistics, reader.canScore ? { ...page, size: RESCORED_MATCHES } : page);
    if (!reader.canScore || answer.matches.length === 0) return answer;
    const hits = await this.hitsOf(answer.matches.map(({ address }) => address));
    const documents = hits.map((hit) => hit.document);
    const scores = await reader.scores(documents, new Importance(typed.plan, statistics));
    const rescored = answer.matches.map((match, i) => ({ ...match, keys: [scores[i]], score: scores[i] }));
    const [best] = rescored.sort((a, b) => comparePlaces(sort, a, b));
    return { ...answer, matches: [best], maxScore: best.score };
  }

  async fetch(addresses: readonly Address[], statistics: Statistics): Promise<FetchedHit[]> {
    const { highlight, locations } = this.request;
    const size = highlight || locations ? HITS_AT_ONCE.marked : HITS_AT_ONCE.plain;
    const hits: FetchedHit[] = [];
    while (hits.length < addresses.length) {
      const some = await this.fetchSome(addresses.slice(hits.length, hits.length + size), statistics);
      this.deadline.memory.keep(weigh(some), 'hits');
      hits.push(...some);
    }
    return hits;
  }

  private async fetchSome(addresses: readonly Address[], statistics: Statistics): Promise<FetchedHit[]> {
    const { point, deadline } = this;
    const { fields, highlight, locations, explain } = this.request;
    const { name: index } = point.index;
    const ids = addresses.map(([id]) => String(id));
    if (!this.needsDocuments) return ids.map((id) => ({ id, index, fields: {} }));

    const found = await this.hitsOf(addresses, explain && this.scores ? await this.mainQuery(statistics) : undefined);
    const { plan } = await this.planned();
    const { layout } = point;
    const isFiltered = nodesOf(this.request.query).some((node) => node.type === 'bool' && node.seesPast);
    const shown = wordsIn(plan).length > 0 ? summarised('typed words') : isFiltered ? summarised('matches') : rounded;
    // `analysing` may make a hit several times, so it is charged for when it is done.
    const marking = { plan, mapping: layout.mapping, memory: new SearchMemory() };
    // Highlights are made here, by the code that makes every other member's, and so are escaped alike.
    const hitOf = (id: string, i: number): FetchedHit => {
      const { explanation } = found[i];
      const document = withShownVectors(found[i].document, this.request, layout.mapping);
      const hit: FetchedHit = { id, index, fields: fields === undefined ? document : pickFields(document, fields) };
      if (highlight) hit.highlights = runAtOnce(highlightDocument(marking, document, highlight), deadline);
      if (locations) hit.locations = runAtOnce(locateMatches(marking, document), deadline);
      if (explain)
        hit.explanation = explanation
          ? (this.neighbours?.explain(addresses[i], explanation.value) ?? shown(explanation))
          : NOT_SCORED;
      deadline.check();
      return hit;
    };
    const hits = await layout.analysing(() => ids.map(hitOf), deadline);
    const typed = await this.wordsToRead();
    if (typed === undefined) return hits;
    const reader = new WordsReader(typed, point, deadline);
    for (const [i, hit] of hits.entries()) hit.reading = await reader.reading(hit.id, found[i].document);
    return hits;
  }

  private async page(statistics: Statistics, page: ShardPage): Promise<ShardAnswer> {
    const { point, request, deadline, scores } = this;
    const { plan, selections: selected } = await this.planned();
    const selections = selected.map(({ field, plan }) => ({ field, query: this.translation.of(plan) }));
    const summarises = !page.hitsOnly;
    const count = summarises && request.count;
    const aggregations =
      summarises && request.aggregations
        ? new ClusterAggregations(point, request.aggregations, selections, request, deadline)
        : undefined;
    const matching = () => this.matching(plan);
    const hitsQuery = () => ({ bool: { filter: [matching(), ...selections.map(({ query }) => query)] } });
    this.collated ??= await Promise.all(
      request.sort.map(({ field, locale }) =>
        locale ? collatedValues(point, hitsQuery(), field, locale, deadline) : [],
      ),
    );
    const asked = {
      collated: this.collated,
      query: await this.mainQuery(statistics),
      selections: selections.map(({ query }) => query),
      scores,
      withSource:
        page.size <= (request.reading ? RESCORED_MATCHES : PREFETCHED_MATCHES) &&
        request.offset === 0 &&
        this.needsDocuments,
      // Unless it is asked for, the total stops at 10,000.
      once: { track_total_hits: count, track_scores: summarises && scores, aggs: aggregations?.request },
    };
    const pages = new Pages(point, request, deadline);
    const groups = request.distinct === undefined ? undefined : new Groups(columnOf(point.layout, request.distinct));
    const { first, matches, hits } = await (groups
      ? pages.bestOfGroups(asked, page.size, groups)
      : pages.matches(asked, page));
    this.prefetched = byAddress(asked.withSource ? hits : []);

    return {
      matches,
      total: count ? first.hits.total?.value : undefined,
      maxScore: scores && first.hits.max_score !== null ? Math.fround(first.hits.max_score) : undefined,
      groups: count && groups ? await this.allGroups(groups, hitsQuery()) : undefined,
      aggregations: await aggregations?.partials(first.aggregations, matching()),
      table:
        summarises && request.stats
          ? await clusterTable(point, request.stats, hitsQuery(), request, deadline)
          : undefined,
      warnings: [...this.warnings],
    };
  }

  private async hitsOf(
    addresses: readonly Address[],
    explained?: Dsl,
  ): Promise<{ document: Document; explanation?: Explanation }[]> {
    const { point } = this;
    const isKnown =
      explained === undefined && addresses.every((address) => this.prefetched.has(JSON.stringify(address)));
    const ids = addresses.map(([id]) => String(id));
    const found = isKnown ? this.prefetched : byAddress(await readHits(point, ids, this.deadline, explained));
    return ids.map((id, i) => {
      const { _source, _explanation } = found.get(JSON.stringify(addresses[i])) ?? {};
      if (_source !== undefined) return { document: point.layout.documentOf(_source), explanation: _explanation };
      throw new CallaError(
        'SHARD_FAILED',
        `The OpenSearch member "${point.index.name}" gave no _source for "${id}". Enable it in the mapping.`,
      );
    });
  }

  /** The typed words, if hits are to say how they hold them. */
  private async wordsToRead(): Promise<ClusterWords | undefined> {
    if (!this.request.reading) return undefined;
    const typed = scoringWords((await this.planned()).plan).find((word) => word.kind === 'words');
    return typed && this.translation.words(typed);
  }

  private get needsDocuments(): boolean {
    const { fields, highlight, locations, explain, reading = false } = this.request;
    return fields?.length !== 0 || highlight !== undefined || locations || explain || reading;
  }

  private planned(): Promise<PlannedSearch> {
    this.planning ??= this.planWithNeighbours();
    return this.planning;
  }

  private async planWithNeighbours(): Promise<PlannedSearch> {
    const { nearest, ...request } = this.request;
    if (nearest?.stage?.name !== 'rank') return this.plan(this.request);
    const { layout, index } = this.point;
    const planned = await this.plan(request);
    const { plan } = nearest.stage.fusion
      ? await this.plan({ ...request, query: withoutWords(request.query), selections: [] })
      : planned;
    this.neighbours = new ClusterNeighbours(nearest, nearest.stage, layout.kind, this.translation.of(plan));
    if (!nearest.exact && layout.mapping.field(nearest.field)?.space !== undefined) {
      this.warnings.add(
        `The neighbours are approximate, since "${index.name}" is in OpenSearch. Ask for exact ones to compare every vector.`,
      );
    }
    return planned;
  }

  private async plan(request: CompiledRequest): Promise<PlannedSearch> {
    const { layout, index } = this.point;
    const { planned, warnings } = await layout.analysing(() => {
      const warnings: string[] = [];
      return { warnings, planned: planSearch({ mapping: layout.mapping, limits: index.limits }, request, warnings) };
    }, this.deadline);
    for (const warning of warnings) this.warnings.add(warning);
    for (const { plan } of [planned, ...planned.selections])
      await this.translation.bind(plan, this.point, this.deadline);
    return planned;
  }

  private matching(plan: Plan): Dsl {
    const query = this.translation.of(plan);
    return this.neighbours?.matching(query) ?? query;
  }

  private async mainQuery(alias: Statistics): Promise<Dsl> {
    const { plan } = await this.planned();
    if (!this.scores) return { constant_score: { filter: this.matching(plan) } };
    const { neighbours } = this;
    const query = neighbours?.fuses === false ? this.translation.of(plan) : await this.scoredByWords(plan, alias);
    return boostedQuery(neighbours?.scoring(query) ?? query, this.request, this.point.layout);
  }

  private async scoredByWords(plan: Plan, alias: Statistics): Promise<Dsl> {
    const { layout, index } = this.point;
    if (this.own === undefined) await this.statistics();
    const own = this.own as Statistics;
    const words = new WordScores(layout, own, alias);
    const typedCount = scoringWords(plan).filter(({ kind }) => kind === 'words').length;
    const ranked = (typed: ClusterWords): Dsl => {
      const spare = (SPARE_CLAUSES - clausesIn(this.translation.of(plan))) / typedCount;
      return new WordsOrder(typed, new Importance(typed.plan, alias), own, spare).query;
    };
    const scoring = { words, variants: this.variants, ranked };
    const query = this.translation.of(plan, scoring);
    if (words.adjusted || typedCount > 0) {
      this.warnings.add(
        `The order by score is approximate, since "${index.name}" is in OpenSearch. Sort by a field for an exact one.`,
      );
    }
    return query;
  }

  private async allGroups(groups: Groups, query: Dsl): Promise<SortKey[]> {
    const keys: SortKey[] = [];
    for await (const [name] of eachBucket(this.point, query, { script: groups.script }, this.deadline)) {
      keys.push(groups.keyOf(name as string));
    }
    return keys;
  }

  private warnOfLongValues(): void {
    const { sort, distinct, aggregations = {}, stats } = this.request;
    for (const name of [
      ...sort.map(({ field }) => field),
      distinct,
      ...fieldsOfAggregations(aggregations),
      ...fieldsOfStats(stats),
    ]) {
      if (name === undefined || !this.point.layout.field(name)?.text?.overlong) continue;
      this.warnings.add(
        `Some values of "${name}" are longer than ${MAX_COLUMN_TEXT} characters, and count as missing in sorts, groups ` +
          'and aggregations. Declare it as a keyword to keep them.',
      );
    }
  }
}

function byAddress(hits: readonly ClusterHit[]): Map<string, ClusterHit> {
  return new Map(hits.map((hit) => [JSON.stringify(addressOf(hit)), hit]));
}

function addTerms(byField: Map<string, Set<string>>, field: string, terms: Iterable<string>): void {
  const known = byField.get(field) ?? new Set();
  for (const term of terms) known.add(term);
  byField.set(field, known);
}

/** OpenSearch would print every term that a typed word stands for, those of hidden documents too, and a filter on hidden fields. */
function summarised(what: string): (explanation: Explanation) => Explanation {
  return ({ value }) => ({
    value: Math.fround(value),
    description: `the ${what}, as OpenSearch ranks them`,
    details: [],
  });
}

/** OpenSearch prints a 32-bit float with the fewest digits, which make another double. */
function rounded({ value, description, details }: Explanation): Explanation {
  return { value: Math.fround(value), description, details: details.map(rounded) };
}
