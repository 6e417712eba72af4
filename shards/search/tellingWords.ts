import { ANALYSIS_VERSION } from '../../engine/analysis/Analyzer.js';
import { standardTokens } from '../../engine/analysis/tokenizers/standardTokens.js';
import { fold } from '../../engine/analysis/unicode/fold.js';
import { valuesOf } from '../../engine/schema/dottedNames.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';

export interface Word {
  /** As the document first has it. */
  spelling: string;
  folded: string;
  count: number;
}

/** How much of a document's text is read, how many of its words are weighed, and how many are searched for. */
const MOST_CHARACTERS = 32_768;
const MOST_WEIGHED = 512;
export const MOST_CHOSEN = 25;
/** Among this many documents or more, a word that over half of them hold says nothing. */
const ENOUGH_TO_JUDGE = 100;

export function textsOf(document: Document, field: string): string[] {
  return valuesOf(document, field).flatMap((value) => (typeof value === 'object' ? [] : String(value)));
}

/** The words of some fields, by falling count and then in the order of their code units. Short values are read first. */
export function commonestWords(document: Document, fields: readonly { name: string }[]): Word[] {
  const texts = fields.flatMap(({ name }) => textsOf(document, name)).sort((a, b) => a.length - b.length);
  const words = new Map<string, Word>();
  for (const spelling of spellingsIn(texts.slice(0, MOST_CHARACTERS).join('\n').slice(0, MOST_CHARACTERS))) {
    const folded = fold(spelling);
    const word = words.get(folded) ?? { spelling, folded, count: 0 };
    word.count++;
    words.set(folded, word);
  }
  return [...words.values()].sort((a, b) => b.count - a.count || (a.folded < b.folded ? -1 : 1)).slice(0, MOST_WEIGHED);
}

/** In a script without spaces the tokens are single characters, of which it takes two to say something. */
function spellingsIn(text: string): string[] {
  return standardTokens(text, ANALYSIS_VERSION).flatMap(({ term, start, end }, i, tokens) => {
    if (tokens[i + 1]?.start === end) return term + tokens[i + 1].term;
    return tokens[i - 1]?.end === start ? [] : term;
  });
}

export function clauseFor({ spelling: text, count }: Word): Query {
  const isPair = standardTokens(text, ANALYSIS_VERSION).length > 1;
  return { type: isPair ? 'phrase' : 'match', text, boost: emphasisOf(count) };
}

function emphasisOf(count: number): number {
  return 1 + Math.log(count);
}

/** Those that the document has often and others seldom, but not never. */
export function tellingWords(words: readonly Word[], statistics: Statistics): Word[] {
  const fields = [...statistics.values()];
  const documents = Math.max(...fields.map((field) => field.documents));
  const shared = words.flatMap((word) => {
    const counts = fields.map(({ terms }) => holdersOf(word, terms));
    const holders = Math.max(...counts);
    const isOwn = counts.reduce((sum, count) => sum + count, 0) < 2;
    return isOwn ? [] : { word, holders, weight: emphasisOf(word.count) * Math.log(1 + documents / holders) };
  });
  const rare = shared.filter(({ holders }) => documents < ENOUGH_TO_JUDGE || holders <= documents / 2);
  return (rare.length > 0 ? rare : shared)
    .sort((a, b) => b.weight - a.weight)
    .slice(0, MOST_CHOSEN)
    .map(({ word }) => word);
}

/**
 * How many documents hold a word, in a field whose analyzer is not known here. Among the terms that it made of all the
 * words, a word's stem is the longest that it begins with, but for a last letter as in `happi` or `hope`.
 */
function holdersOf({ spelling, folded }: Word, terms: ReadonlyMap<string, number>): number {
  let count = terms.get(folded) ?? terms.get(spelling) ?? terms.get(spelling.toLowerCase());
  for (let length = folded.length - 1; count === undefined && length > 0; length--) {
    const start = folded.slice(0, length);
    count = terms.get(`${start}i`) ?? terms.get(`${start}e`) ?? terms.get(start);
  }
  return count ?? 0;
}
