import { ALL_FIELDS, wordKey } from '../../engine/search/words/Importance.js';
import type { CompiledRequest, Typed, WordsReading } from '../../grammar/CompiledRequest.js';
import type { Query, WordsQuery } from '../../grammar/Query.js';
import type { Interpretation } from '../../grammar/SearchResult.js';
import { rewriteQuery } from '../../grammar/walkQuery.js';
import { bounded } from '../awaitable.js';
import { MemberLost } from '../memberFailure.js';
import type { ShardReader, ShardSearch, StepOptions } from '../Shard.js';

export interface Interpreted {
  /** The request that was given, if its words stand as typed. */
  request: CompiledRequest;
  interpretation: Interpretation;
}

/**
 * Decides how `q` is read: as typed, with typos, or with words left out, whichever first has a match. It asks the whole
 * alias as any search would, so the answer is the same on any sharding, and comes from no document that is hidden.
 */
export async function interpret(
  reader: ShardReader,
  request: CompiledRequest,
  typed: Typed,
  options: StepOptions,
): Promise<Interpreted> {
  const ladder = new Ladder(reader, request, typed, options);
  const { query } = typed;
  const found = (await ladder.climb(query)) ?? (typed.mayDrop ? await ladder.withWordsLeftOut(query) : undefined);
  const { words = query, corrections = [], lacking = [] } = found ?? {};
  const textAt = (start: number, end = query.words.find((word) => word.start === start)?.end): string =>
    query.text.slice(start, end);
  return {
    request: words === query ? request : { ...request, query: ladder.inPlace(words) },
    interpretation: {
      corrected: corrections.map(({ start, end, to }) => ({ from: textAt(start, end), to })),
      dropped: lacking.toSorted((a, b) => a - b).map((start) => textAt(start)),
    },
  };
}

/** Words that have matches, and how they differ from those typed. */
interface Rung extends Partial<WordsReading> {
  words: WordsQuery;
}

class Ladder {
  constructor(
    private readonly reader: ShardReader,
    private readonly request: CompiledRequest,
    private readonly typed: Typed,
    private readonly options: StepOptions,
  ) {}

  /** The words as they are, or else with typos. Where some may be missing, only the unknown ones get typos. */
  async climb(words: WordsQuery): Promise<Rung | undefined> {
    const unknown = words.least === undefined ? undefined : await this.unknownWords(words);
    if (!unknown?.size && (await this.hasMatch(words))) return { words };
    const forgiving = this.withTypos(words, unknown);
    const best = forgiving === words && unknown === undefined ? undefined : await this.readBest(forgiving);
    return best && { ...best, words: forgiving, lacking: best.lacking.filter((start) => unknown?.has(start)) };
  }

  /** The best match of any word has the most words, and of those the most telling. The others are left out. */
  async withWordsLeftOut(all: WordsQuery): Promise<Rung | undefined> {
    if (all.words.length === 1 || all.least === 1) return undefined;
    const any: WordsQuery = { ...this.withTypos(all), least: 1 };
    const best = await this.readBest(any);
    const lacking = best?.lacking ?? [...(await this.unknownWords(all))];
    const words = all.words.filter(({ start }) => !lacking.includes(start));
    // Without a match, only stop words are left. Several may be a name, but one says nothing.
    const rung = words.length > (best ? 0 : 1) ? await this.climb({ ...all, words, least: undefined }) : undefined;
    return rung === undefined ? best && { words: any } : { ...rung, lacking };
  }

  /** The request's query, with `query` where the typed words stood. */
  inPlace(query: Query): Query {
    const { words } = this.typed.query;
    return rewriteQuery(this.request.query, (node) => (node.type === 'words' && node.words === words ? query : node));
  }

  private withTypos(query: WordsQuery, only?: ReadonlySet<number>): WordsQuery {
    if (!this.typed.typos) return query;
    return {
      ...query,
      words: query.words.map((word) => (only?.has(word.start) === false ? word : { ...word, typos: true })),
    };
  }

  /** With nothing to score, the first match ends the search. */
  private hasMatch(words: WordsQuery): Promise<boolean> {
    return this.ask({ type: 'bool', filter: [this.inPlace(words)] }, async (search) => {
      const { matches } = await search.query(new Map(), { size: 1 });
      return matches.length > 0;
    });
  }

  private readBest(words: WordsQuery): Promise<WordsReading | undefined> {
    const query: Query = { type: 'bool', must: [words], filter: [this.inPlace({ type: 'all' })] };
    return this.ask(query, async (search) => {
      const statistics = await search.statistics();
      for (;;) {
        const { matches } = await search.query(statistics, { size: 1 });
        try {
          return matches.length === 0 ? undefined : (await search.fetch([matches[0].address], statistics))[0].reading;
        } catch (error) {
          if (!(error instanceof MemberLost)) throw error;
        }
      }
    });
  }

  /** Where the required words start that no document holds, of those that pass the other conditions. */
  private unknownWords(query: WordsQuery): Promise<Set<number>> {
    return this.ask({ ...query, among: [this.inPlace({ type: 'all' })] }, async (search) => {
      const counts = (await search.statistics()).get(ALL_FIELDS)?.terms;
      const isUnknown = (start: number, end: number): boolean =>
        counts?.get(wordKey({ start, text: query.text.slice(start, end) })) === 0;
      return new Set(query.words.flatMap(({ start, end }) => (isUnknown(start, end) ? start : [])));
    });
  }

  private async ask<T>(query: Query, steps: (search: ShardSearch) => Promise<T>): Promise<T> {
    const { now, timeZone, searchFields } = this.request;
    const search = this.reader.search(
      {
        ...{ now, timeZone, searchFields, query, selections: [], boostBy: [], fields: [], limit: 1, offset: 0 },
        ...{ count: false, explain: false, locations: false, reading: true },
        sort: [{ field: '_score', desc: true, missing: 'last', mode: 'max' }],
      },
      this.options,
    );
    let failure: unknown;
    try {
      return await bounded(this.options.deadline, steps(search));
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      search.end?.(failure);
    }
  }
}
