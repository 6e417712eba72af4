import { fieldsOfAggregations } from '../../../engine/aggregations/fieldsOfAggregations.js';
import { highlightDocument, locateMatches } from '../../../engine/highlight/highlightDocument.js';
import type { FuzzyPlan } from '../../../engine/plan/Plan.js';
import { pickFields } from '../../../engine/schema/dottedNames.js';
import { MAX_COLUMN_TEXT } from '../../../engine/schema/Field.js';
import type { SortKey } from '../../../engine/search/Candidate.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { PlannedSearch } from '../../../engine/search/Search.js';
import type { Statistics } from '../../../engine/search/Statistics.js';
import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import type { Explanation } from '../../../grammar/SearchResult.js';
import { planSearch } from '../../local/planSearch.js';
import type { Address, FetchedHit, ShardAnswer, ShardPage, ShardSearch } from '../../Shard.js';
import { ClusterAggregations } from '../aggregations/ClusterAggregations.js';
import { columnOf } from '../layout/Layout.js';
import { eachBucket, type PointInTime, readHits } from '../PointInTime.js';
import { boostedQuery } from '../query/boostedQuery.js';
import { patternOf, scoringWords, Translation, termsOf } from '../query/Translation.js';
import { variantsOf } from '../query/variantsOf.js';
import { WordScores } from '../query/WordScores.js';
import { type ClusterHit, type Dsl, memberFailed } from '../replies.js';
import { Groups } from './Groups.js';
import { Pages } from './Pages.js';

/** Up to this many matches, reading the losers' documents too costs less than another round trip. */
const PREFETCHED_MATCHES = 32;
const NOT_SCORED: Explanation = { value: 0, description: 'not scored: the order has no _score', details: [] };

/** The three steps of a search on one OpenSearch index. */
export class OpenSearchSearch implements ShardSearch {
  private readonly scores: boolean;
  private readonly warnings = new Set<string>();
  private readonly translation: Translation;
  private planning: Promise<PlannedSearch> | undefined;
  private own: Statistics | undefined;
  private readonly variants = new Map<FuzzyPlan, string[]>();
  private prefetched = new Map<string, ClusterHit>();

  constructor(
    private readonly point: PointInTime,
    private readonly request: CompiledRequest,
    private readonly deadline: Deadline,
  ) {
    this.scores = request.sort.some(({ field }) => field === '_score');
    this.translation = new Translation(point.layout, (message) => this.warnings.add(message));
    this.warnOfLongValues();
  }

  async statistics(): Promise<Statistics> {
    const { point, deadline } = this;
    const wanted = new Map<string, Set<string>>();
    for (const word of scoringWords((await this.planned()).plan)) {
      const { name } = word.field;
      if (word.kind === 'fuzzy') {
        const path = point.layout.field(name)?.path as string;
        this.variants.set(word, await variantsOf(point.index, path, patternOf(word), deadline));
      }
      const terms = wanted.get(name) ?? new Set();
      for (const term of termsOf(word).concat(this.variants.get(word as FuzzyPlan) ?? [])) terms.add(term);
      wanted.set(name, terms);
    }
    this.own = await point.statistics.of(wanted, deadline);
    return structuredClone(this.own);
  }

  async query(statistics: Statistics, page: ShardPage): Promise<ShardAnswer> {
    const { point, request, deadline, scores } = this;
    const { plan, selections: selected } = await this.planned();
    const selections = selected.map(({ field, plan }) => ({ field, query: this.translation.of(plan) }));
    const summarises = !page.hitsOnly;
    const count = summarises && request.count;
    const aggregations =
      summarises && request.aggregations
        ? new ClusterAggregations(point, request.aggregations, selections, request, deadline)
        : undefined;
    const asked = {
      query: await this.mainQuery(statistics),
      selections: selections.map(({ query }) => query),
      scores,
      withSource: page.size <= PREFETCHED_MATCHES && request.offset === 0 && this.needsDocuments,
      // Unless it is asked for, the total stops at 10,000.
      once: { track_total_hits: count, track_scores: summarises && scores, aggs: aggregations?.request },
    };
    const pages = new Pages(point, request, deadline);
    const groups = request.distinct === undefined ? undefined : new Groups(columnOf(point.layout, request.distinct));
    const { first, matches, hits } = await (groups
      ? pages.bestOfGroups(asked, page.size, groups)
      : pages.matches(asked, page));
    this.prefetched = new Map(asked.withSource ? hits.map((hit) => [hit._id, hit]) : []);

    const matching = () => this.translation.of(plan);
    return {
      matches,
      total: count ? first.hits.total?.value : undefined,
      maxScore: scores && first.hits.max_score !== null ? Math.fround(first.hits.max_score) : undefined,
      groups: count && groups ? await this.allGroups(groups, [matching(), ...asked.selections]) : undefined,
      aggregations: await aggregations?.partials(first.aggregations, matching()),
      warnings: [...this.warnings],
    };
  }

  async fetch(addresses: readonly Address[], statistics: Statistics): Promise<FetchedHit[]> {
    const { point, deadline } = this;
    const { fields, highlight, locations, explain } = this.request;
    const { name: index } = point.index;
    const ids = addresses.map(([id]) => String(id));
    if (!this.needsDocuments) return ids.map((id) => ({ id, index, fields: {} }));

    const explained = explain && this.scores ? await this.mainQuery(statistics) : undefined;
    const isKnown = explained === undefined && ids.every((id) => this.prefetched.has(id));
    const found = isKnown ? this.prefetched : await readHits(point, ids, deadline, explained);
    const { plan } = await this.planned();
    const { layout } = point;
    // Highlights are made here, by the code that makes every other member's, and so are escaped alike.
    const hitOf = (id: string): FetchedHit => {
      const { _source, _explanation } = found.get(id) ?? {};
      if (_source === undefined) {
        throw memberFailed(index, `gave no _source for "${id}". Enable it in the mapping.`);
      }
      const document = layout.documentOf(_source);
      const hit: FetchedHit = { id, index, fields: fields === undefined ? document : pickFields(document, fields) };
      if (highlight) hit.highlights = highlightDocument(plan, layout.mapping, document, highlight);
      if (locations) hit.locations = locateMatches(plan, layout.mapping, document);
      if (explain) hit.explanation = _explanation ? rounded(_explanation) : NOT_SCORED;
      deadline.check();
      return hit;
    };
    return layout.analysing(() => ids.map(hitOf), deadline);
  }

  private get needsDocuments(): boolean {
    const { fields, highlight, locations, explain } = this.request;
    return fields?.length !== 0 || highlight !== undefined || locations || explain;
  }

  private planned(): Promise<PlannedSearch> {
    const { layout, index } = this.point;
    const plan = () => {
      const warnings: string[] = [];
      return {
        warnings,
        planned: planSearch({ mapping: layout.mapping, limits: index.limits }, this.request, warnings),
      };
    };
    this.planning ??= layout.analysing(plan, this.deadline).then(({ planned, warnings }) => {
      for (const warning of warnings) this.warnings.add(warning);
      return planned;
    });
    return this.planning;
  }

  private async mainQuery(alias: Statistics): Promise<Dsl> {
    const { plan } = await this.planned();
    const { layout, index } = this.point;
    if (!this.scores) return { constant_score: { filter: this.translation.of(plan) } };
    const words = new WordScores(layout, this.own ?? (await this.statistics()), alias);
    const query = boostedQuery(this.translation.of(plan, { words, variants: this.variants }), this.request, layout);
    if (words.adjusted) {
      this.warnings.add(
        `The order by score is approximate, since "${index.name}" is in OpenSearch. Sort by a field for an exact one.`,
      );
    }
    return query;
  }

  private async allGroups(groups: Groups, filter: Dsl[]): Promise<SortKey[]> {
    const keys: SortKey[] = [];
    for await (const [name] of eachBucket(this.point, { bool: { filter } }, { script: groups.script }, this.deadline)) {
      keys.push(groups.keyOf(name as string));
    }
    return keys;
  }

  private warnOfLongValues(): void {
    const { sort, distinct, aggregations = {} } = this.request;
    for (const name of [...sort.map(({ field }) => field), distinct, ...fieldsOfAggregations(aggregations)]) {
      if (name === undefined || !this.point.layout.field(name)?.text?.overlong) continue;
      this.warnings.add(
        `Some values of "${name}" are longer than ${MAX_COLUMN_TEXT} characters, and count as missing in sorts, groups ` +
          'and aggregations. Declare it as a keyword to keep them.',
      );
    }
  }
}

/** OpenSearch prints a 32-bit float with the fewest digits, which make another double. */
function rounded({ value, description, details }: Explanation): Explanation {
  return { value: Math.fround(value), description, details: details.map(rounded) };
}
