import { fold } from '../../engine/analysis/unicode/fold.js';
import { overLimit } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import { parseTyped } from '../../grammar/text/parseTyped.js';
import type { WaitOptions } from '../deadlines.js';
import type { SuggestionRequest } from '../Shard.js';
import { badOption, type Candidate, Lexicon, type SuggestScope } from './Lexicon.js';

export interface SuggestOptions extends WaitOptions {
  /** `complete` (default) finishes the last word; `correct` gives the spellings nearest to it. */
  kind?: 'complete' | 'correct';
  /** A text or keyword field. Default: the default fields. */
  field?: string;
  /** Counts only the documents that match: a query tree, or LQL. */
  filter?: Query | string;
  /** Default 5. */
  limit?: number;
}

export interface Suggestion {
  /** The text that was given, with its last word replaced by the suggested one. */
  text: string;
  /** The live documents that hold the suggested word and the words before it. */
  count: number;
}

const DEFAULT_LIMIT = 5;
/** The words before the last count as far back as this many characters. */
const CONTEXT_LENGTH = 256;
/** Of the commonest this many, those that follow the word before them come first. */
const MOST_NEIGHBOURS = 100;

/** What may stand before the last word. The second is tried if the first gives nothing, as for `spider-ma`. */
const WORD_BREAKS = [/[\s"“(]/, /[\s\p{P}\p{S}]/u];

export async function suggest(scope: SuggestScope, text: string, options: SuggestOptions): Promise<Suggestion[]> {
  const { kind = 'complete', limit = DEFAULT_LIMIT } = options;
  if (kind !== 'complete' && kind !== 'correct') throw badOption('kind', '"complete" or "correct"');
  if (!Number.isSafeInteger(limit) || limit < 0) throw badOption('limit', 'a whole number, 0 or more');
  if (limit > scope.limits.resultWindow) throw overLimit(scope.limits, 'resultWindow', 'The number of suggestions');
  const lexicon = new Lexicon(scope, text, options);
  if (limit === 0) return [];
  if (lexicon.takesWholeValues) {
    return (await lexicon.ranked(kind, text, limit)).map(({ term, count }) => ({ text: term, count }));
  }
  for (const start of new Set(WORD_BREAKS.map((breaks) => startOfLastWord(text, breaks)))) {
    if (start === text.length) break;
    const found = await new LastWord(lexicon, kind, text.slice(0, start), text.slice(start)).suggest(limit);
    if (found.length > 0) return found;
  }
  return [];
}

function startOfLastWord(text: string, breaks: RegExp): number {
  let start = text.length;
  while (start > 0 && !breaks.test(text[start - 1])) start--;
  return start;
}

interface Choice extends Candidate {
  /** The term as people write it, once that is known. */
  word?: string;
}

/** The search for what could stand in the place of a text's last word. */
class LastWord {
  /** The end of what comes before, from the start of a word. */
  private readonly context: string;
  private readonly previous: string | undefined;

  constructor(
    private readonly lexicon: Lexicon,
    private readonly kind: SuggestionRequest['kind'],
    private readonly before: string,
    private readonly typed: string,
  ) {
    this.context = before.length > CONTEXT_LENGTH ? before.slice(-CONTEXT_LENGTH).replace(/^\S*/, '') : before;
    this.previous = this.context.split(/\s+/).findLast((piece) => /[\p{L}\p{N}]/u.test(piece));
  }

  /** The earlier words are taken as they are, or else as `q` reads them: `spiderman` for `Spider-Man`. */
  async suggest(limit: number): Promise<Suggestion[]> {
    const { lexicon, context } = this;
    if (this.previous === undefined) return this.suggestAmong([], limit);
    const found = await this.suggestAmong([lexicon.holding(context)], limit);
    if (found.length > 0) return found;
    // Beside the last word, a stop word before it is not required. A word that is too long to complete is left off.
    const isOpening = this.kind === 'complete' && this.typed.length <= CONTEXT_LENGTH;
    const text = isOpening ? context + this.typed : context;
    const typed = parseTyped(text, { words: 'all', typeahead: isOpening }, lexicon.scope.limits);
    return (typed && (await lexicon.ifTyped(() => this.suggestAmong([typed.query], limit)))) ?? [];
  }

  private async suggestAmong(among: Query[], limit: number): Promise<Suggestion[]> {
    const { lexicon, kind, typed } = this;
    const terms = await lexicon.ranked(kind, typed, Math.max(limit, MOST_NEIGHBOURS), among);
    const choices = kind === 'complete' ? await this.withWordsPastStems(terms, among) : terms;
    const counts = new Map<string, number>();
    for await (const choice of this.inOrder(choices, among)) {
      const word = await this.wordOf(choice, among);
      if (counts.has(word) || (await this.isEcho(word, among))) continue;
      if (counts.set(word, choice.count).size === limit) break;
    }
    return Array.from(counts, ([word, count]) => ({ text: this.before + word, count }));
  }

  /** Every match holds the earlier words, so one of them is worth offering again only if it follows the previous. */
  private async isEcho(word: string, among: Query[]): Promise<boolean> {
    const earlier = fold(this.context).split(/[\s\p{P}]+/u);
    return earlier.includes(fold(word)) && (await this.lexicon.count(...among, this.following(word))) === 0;
  }

  /** What was typed is among the terms if its own stem occurs. It gives way to a word of that stem that was written. */
  private async withWordsPastStems(terms: Candidate[], among: Query[]): Promise<Choice[]> {
    const words = await this.lexicon.pastStems(this.typed, among);
    const givesWay = ({ term, count }: Candidate): boolean =>
      term === fold(this.typed) && words.some((word) => word.count === count);
    const choices = [
      ...terms.filter((term) => !givesWay(term)),
      ...words.map((each) => ({ ...each, word: each.term })),
    ];
    return choices.sort((a, b) => b.count - a.count);
  }

  /**
   * The fewest edits first, and then by the documents in which each follows the previous word. That takes a search
   * for each, so a choice goes by an upper bound until it leads, and only then is counted.
   */
  private async *inOrder(choices: Choice[], among: Query[]): AsyncGenerator<Choice, void> {
    const rivals = this.previous !== undefined && choices.length > 1 ? choices.splice(0, MOST_NEIGHBOURS) : [];
    const bounds = await this.boundsOf(rivals, among);
    const queue = rivals.map((choice, rank) => ({ choice, rank, follows: bounds[rank], isExact: bounds[rank] === 0 }));
    while (queue.length > 0) {
      const [first] = queue.sort((a, b) => a.choice.edits - b.choice.edits || b.follows - a.follows || a.rank - b.rank);
      if (first.isExact) {
        queue.shift();
        yield first.choice;
      } else {
        first.follows = await this.lexicon.count(...among, this.following(await this.wordOf(first.choice, among)));
        first.isExact = true;
      }
    }
    yield* choices;
  }

  /** One step counts each among the documents in which any of them follows. A stem cannot be put in a phrase. */
  private async boundsOf(rivals: Choice[], among: Query[]): Promise<number[]> {
    const { lexicon, kind, typed } = this;
    if (rivals.length <= DEFAULT_LIMIT || lexicon.stemmedFields.length > 0) return rivals.map(({ count }) => count);
    const anyFollows: Query = { type: 'bool', should: rivals.map(({ term }) => this.following(term)) };
    const found = await lexicon.ranked(kind, typed, 2 * MOST_NEIGHBOURS, [...among, anyFollows]);
    const counts = new Map(found.map(({ term, count }) => [term, count]));
    const isWhole = found.length < 2 * MOST_NEIGHBOURS;
    return rivals.map(({ term, count }) => counts.get(term) ?? (isWhole ? 0 : count));
  }

  private following(word: string): Query {
    return { type: 'phrase', field: this.lexicon.field, text: `${this.previous} ${word}` };
  }

  private async wordOf(choice: Choice, among: Query[]): Promise<string> {
    choice.word ??= await this.lexicon.spelled(choice.term, this.typed, among);
    return choice.word;
  }
}
