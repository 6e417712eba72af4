import { sharingForms } from '../../engine/plan/words/planWords.js';
import { ALL_FIELDS, wordKey } from '../../engine/search/words/Importance.js';
import { type CompiledRequest, sortOrderOf, type Typed, type WordsReading } from '../../grammar/CompiledRequest.js';
import { PASSAGE_WORDS, type Query, type WordsQuery } from '../../grammar/Query.js';
import type { Interpretation } from '../../grammar/SearchResult.js';
import { rewriteQuery } from '../../grammar/walkQuery.js';
import type { ShardReader, ShardSearch, StepOptions } from '../Shard.js';
import { bareRequest, firstHit, firstMatch, inSteps } from './inSteps.js';

/** Each costs a search. The corrections that only further documents could tell are made, but not reported. */
const MOST_OTHER_READINGS = 4;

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
  /** Set by a caller who has found that nothing matches the words as typed. */
  isUnmatched = false,
): Promise<Interpreted> {
  const ladder = new Ladder(reader, request, typed, options);
  const { query } = typed;
  const found =
    (await ladder.climb(query, isUnmatched)) ?? (typed.mayDrop ? await ladder.withWordsLeftOut(query) : undefined);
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

  /** The words as they are, or else with typos. Where some may be missing, the unknown ones get typos first. */
  async climb(words: WordsQuery, isUnmatched = false): Promise<Rung | undefined> {
    const unknown = words.least === undefined ? [] : await this.unknownWords(words);
    if (unknown.length === 0 && !isUnmatched && (await this.hasMatch(words))) return { words };
    const mended = unknown.length > 0 ? await this.read(this.withTypos(words, unknown), unknown) : undefined;
    return mended ?? (this.typed.typos ? this.read(this.withTypos(words), unknown) : undefined);
  }

  /** The best match of any word has the most words, and of those the most telling. The others are left out. */
  async withWordsLeftOut(all: WordsQuery): Promise<Rung | undefined> {
    if (all.words.length === 1 || all.least === 1) return undefined;
    const any: WordsQuery = { ...this.withTypos(all), least: 1 };
    const best = await this.readBest(any);
    const lacking = best?.lacking ?? (await this.unknownWords(all));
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

  /** The best match tells the corrections. An `unknown` word that it lacks is corrected by another, or left out. */
  private async read(words: WordsQuery, unknown: readonly number[]): Promise<Rung | undefined> {
    const best = await this.readBest(words);
    if (best === undefined) return undefined;
    const anyOf = (starts: readonly number[]): WordsQuery => ({
      ...words,
      words: words.words.filter(({ start }) => starts.includes(start)),
      least: 1,
    });
    const { corrections } = best;
    let untold = best.lacking.filter((start) => unknown.includes(start));
    const lacking = untold.length > 0 && this.typed.typos ? await this.unknownWords(anyOf(untold)) : untold;
    untold = untold.filter((start) => !lacking.includes(start));
    for (let asked = 0; untold.length > 0 && asked < MOST_OTHER_READINGS; asked++) {
      const other = await this.readBest(anyOf(untold));
      corrections.push(...(other?.corrections ?? []));
      untold = other?.lacking ?? [];
    }
    return { words, corrections: corrections.sort((a, b) => a.start - b.start), lacking };
  }

  private withTypos(query: WordsQuery, only?: readonly number[]): WordsQuery {
    if (!this.typed.typos) return query;
    const starts = (only ?? query.words.map(({ start }) => start)).slice(0, PASSAGE_WORDS);
    return {
      ...query,
      words: sharingForms(query.words.map((word) => (starts.includes(word.start) ? { ...word, typos: true } : word))),
    };
  }

  /** With nothing to score, the first match ends the search. */
  private async hasMatch(words: WordsQuery): Promise<boolean> {
    return (await this.ask({ query: { type: 'bool', filter: [this.inPlace(words)] } }, firstMatch)) !== undefined;
  }

  private readBest(words: WordsQuery): Promise<WordsReading | undefined> {
    const query: Query = { type: 'bool', must: [words], filter: [this.inPlace({ type: 'all' })] };
    return this.ask(
      { query, reading: true },
      async (search) => (await firstHit(search, await search.statistics()))?.reading,
    );
  }

  /** Where the required words start that no document holds, of those that pass the other conditions. */
  private unknownWords(query: WordsQuery): Promise<number[]> {
    return this.ask({ query: { ...query, among: [this.inPlace({ type: 'all' })] } }, async (search) => {
      const counts = (await search.statistics()).get(ALL_FIELDS)?.terms;
      const isUnknown = (start: number, end: number): boolean =>
        counts?.get(wordKey({ start, text: query.text.slice(start, end) })) === 0;
      return query.words.flatMap(({ start, end }) => (isUnknown(start, end) ? start : []));
    });
  }

  private ask<T>(
    asked: Pick<CompiledRequest, 'query' | 'reading'>,
    steps: (search: ShardSearch) => Promise<T>,
  ): Promise<T> {
    const request = { ...bareRequest(this.request, asked.query, 1), ...asked, sort: [sortOrderOf('_score')] };
    return inSteps(this.reader, request, this.options, steps);
  }
}
