import type { Deadline } from '../../engine/search/Deadline.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { ALL_FIELDS } from '../../engine/search/words/Importance.js';
import type { TermPages } from '../../engine/suggest/suggestTerms.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type CompiledRequest, plainRequest, sortOrderOf } from '../../grammar/CompiledRequest.js';
import type { Query } from '../../grammar/Query.js';
import { nodesOf, rewriteQuery } from '../../grammar/walkQuery.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { andThen } from '../awaitable.js';
import { withTwins } from '../mixedFields.js';
import type {
  Awaitable,
  ReaderRecipe,
  ShardAnswer,
  ShardPage,
  ShardReader,
  ShardSearch,
  StepOptions,
  StoredDocument,
  SuggestionRequest,
} from '../Shard.js';
import { hasVectors, NO_STATISTICS } from '../Shard.js';
import { LentReader } from '../SharedReader.js';
import { firstMatch, inSteps } from '../search/inSteps.js';
import { fixedFilter } from './fixedFilter.js';

/** Warnings cross the shard protocol as text, in these words from every release. */
const LONG_VALUES = /^Some values of (".*") are longer than \d+ characters/s;

/** Lays a filter over every way to read. It takes over `inner`. */
export class RestrictedReader extends LentReader {
  /** Withheld: the true figure would tell of documents outside the filter. `count()` gives the filtered one. */
  override readonly documentCount = 0;

  /** The filter still reads the fields that have been hidden since it was laid, in so many `hidings`. */
  constructor(
    inner: ShardReader,
    private readonly filter: Query,
    private readonly filterFields = inner.fields,
    private readonly hidings = 0,
  ) {
    super(inner, inner);
  }

  override without(fields: readonly string[]): ShardReader {
    return new RestrictedReader(this.inner.without(fields), this.filter, this.filterFields, this.hidings + 1);
  }

  override search(request: CompiledRequest, options: StepOptions): ShardSearch {
    const search = this.inner.search(this.narrowed(request), options);
    return {
      local: search.local,
      statistics: () => search.statistics(),
      query: (statistics, page) => andThen(search.query(statistics, page), (answer) => this.censor(answer, options)),
      fetch: (...asked) => search.fetch(...asked),
      end: (error) => search.end?.(error),
    };
  }

  /** Matches with equal keys come in the order of the members, so the first for an id is the one that `get` gives. */
  override async documents(ids: readonly string[], deadline: Deadline): Promise<(StoredDocument | undefined)[]> {
    if (ids.length === 0) return [];
    const size = Math.min(2 * ids.length, this.maxPageSize ?? Number.POSITIVE_INFINITY);
    const request = plainRequest({ type: 'ids', values: [...new Set(ids)] }, size);
    const asked = hasVectors(this) ? { ...request, vectors: true } : request;
    const found = new Map<string, StoredDocument>();
    await inSteps(this, asked, { deadline, allowPartial: false }, async (search) => {
      for (let page: ShardPage | undefined = { size }; page !== undefined; ) {
        const { matches } = await search.query(NO_STATISTICS, page);
        const addresses = matches.map((match) => match.address);
        for (const { id, index, fields } of matches.length === 0 ? [] : await search.fetch(addresses, NO_STATISTICS)) {
          if (!found.has(id)) found.set(id, { id, index, fields });
        }
        const last = matches.at(size - 1);
        page = last && { size, past: { keys: last.keys, tie: last.tie } };
      }
    });
    return ids.map((id) => found.get(id));
  }

  override suggestions(request: SuggestionRequest, deadline: Deadline): TermPages {
    const filter = this.narrowed(request.filter ?? plainRequest({ type: 'all' }, 0));
    return this.inner.suggestions({ ...request, filter }, deadline);
  }

  override scopes(): string[] {
    return super.scopes().map((scope) => JSON.stringify([scope, this.filter]));
  }

  override recipe(snapshots: SearchedSnapshot[]): ReaderRecipe | undefined {
    // Whoever hid the fields makes the recipe, from the reader that still had them.
    const inner = this.hidings === 0 ? super.recipe(snapshots) : undefined;
    return inner && { kind: 'restricted', inner, filter: this.filter };
  }

  /** Those of a fuzzy query list the words near the one asked for, by which a caller could walk the hidden dictionary. */
  override async disclose(statistics: Statistics, query: Query, deadline: Deadline): Promise<Statistics> {
    if (!nodesOf(query).some(isFuzzy)) return statistics;
    const told: Statistics = structuredClone(statistics);
    for (const [field, { terms }] of told) {
      // Typed words are counted among the visible documents already.
      if (field === ALL_FIELDS) continue;
      for (const value of terms.keys()) {
        if (!(await this.matchesAny({ type: 'term', field, value }, deadline))) terms.delete(value);
      }
    }
    return told;
  }

  /** A member of any kind warns of long values if any of its documents has one. That stands only if a visible one does. */
  private censor(answer: ShardAnswer, options: StepOptions): Awaitable<ShardAnswer> {
    const fields = answer.warnings.map((warning) => LONG_VALUES.exec(warning)?.[1]);
    if (fields.every((field) => field === undefined)) return answer;
    const stands = fields.map((field) => field === undefined || this.hasLongValue(field, options));
    return Promise.all(stands).then((kept) => ({ ...answer, warnings: answer.warnings.filter((_, i) => kept[i]) }));
  }

  /** Such a value exists, and yet sorts as a missing one. */
  private async hasLongValue(quoted: string, options: StepOptions): Promise<boolean> {
    const field = [...this.fields.keys()].find((name) => quoted === JSON.stringify(name) || quoted === `"${name}"`);
    if (field === undefined) return false;
    const sort = [sortOrderOf({ field, missing: 'first' })];
    const request = withTwins({ ...plainRequest({ type: 'exists', field }, 1), sort }, this.fields);
    const match = await inSteps(this.inner, this.narrowed(request), options, firstMatch);
    return match?.keys.every((key) => key === null) ?? false;
  }

  private async matchesAny(query: Query, deadline: Deadline): Promise<boolean> {
    deadline.check();
    return (await inSteps(this, plainRequest(query, 1), { deadline, allowPartial: false }, firstMatch)) !== undefined;
  }

  private narrowed(request: CompiledRequest): CompiledRequest {
    const fixed = fixedFilter(this.filter, this.filterFields, request);
    const filter: Query = this.hidings === 0 ? fixed : { type: 'bool', filter: [fixed], seesPast: this.hidings };
    // How many documents hold a word's completions and corrections would let a caller spell out the hidden ones.
    const query = rewriteQuery(request.query, (node) => {
      if (node.type === 'words') return { ...node, among: [...(node.among ?? []), filter] };
      const blindsFilter = node.type === 'bool' && node.hides && nodesOf(node).some(({ type }) => type === 'words');
      if (!blindsFilter) return node;
      throw new CallaError('BAD_QUERY', '"hides" would change the meaning of the filter that restricts this search.');
    });
    return { ...request, query: { type: 'bool', must: [query], filter: [filter] } };
  }
}

function isFuzzy(query: Query): boolean {
  return query.type === 'fuzzy' || (query.type === 'match' && Boolean(query.fuzziness));
}
