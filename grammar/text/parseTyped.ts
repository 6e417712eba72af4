import { CallaError } from '../CallaError.js';
import type { Typed } from '../CompiledRequest.js';
import { type Limits, overLimit } from '../limits.js';
import { SENTENCE_WORDS, type TypedWord, type WordsQuery } from '../Query.js';
import type { SearchRequest } from '../SearchRequest.js';

/** Each word is looked for in dozens of forms, so a visitor's text has a lower limit than a query's clauses. */
export const MOST_TYPED_WORDS = 1024;

/** How many a match needs. One word of a sentence is in too many documents by chance. */
const WORDS_OF_A_SENTENCE = 2;

/** The scripts that put no space between words. */
const UNSPACED = String.raw`[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]`;
const LETTER = String.raw`(?:(?!${UNSPACED}|\p{sc=Hangul})[\p{L}\p{N}])`;
const MARKS = String.raw`[\p{M}\u00ad\u200c\u200d]*`;

/** Cuts where the standard tokenizer does, which keeps `3.14`, `don't`, `Ann's` and `C++` whole. */
const WORD = new RegExp(
  [
    String.raw`(?<unspaced>(?:(?=[\p{L}\p{N}])${UNSPACED}${MARKS})+)`,
    String.raw`\p{sc=Hangul}+`,
    String.raw`${LETTER}(?<=\p{L})(?:\+\+|#(?!\p{L}))`,
    String.raw`(?:${LETTER}${MARKS}|(?<=\p{N})\.(?=\p{N}))+(?:['’][st](?!${LETTER}))?`,
    String.raw`\p{Emoji_Presentation}${MARKS}`,
  ].join('|'),
  'giu',
);

/** Each opening mark, with those that close it in some language. */
const QUOTES: Record<string, string> = {
  '"': '"',
  '＂': '＂',
  '“': '”“"',
  '„': '“”"',
  '”': '”',
  '«': '»',
  '»': '«»',
  '‹': '›',
  '›': '‹›',
  "'": "'",
  '‘': '’',
  '‚': '‘’',
  '「': '」',
  '『': '』',
  '《': '》',
  '〈': '〉',
  '״': '״',
};

/** A mark that touches a letter on its outer side is an apostrophe or an inch, and no quote. */
const QUOTED = new RegExp(
  Object.entries(QUOTES)
    .map(
      ([open, close]) =>
        `(?<!${LETTER})${open}(?:[^${open}${close}]|(?<=${LETTER})['’](?=${LETTER}))+[${close}](?!${LETTER})`,
    )
    .join('|'),
  'gu',
);

let segmenter: Intl.Segmenter | undefined;

/** Compiles `q` as it stands. Undefined if it has no word, and so narrows nothing. */
export function parseTyped(text: string, request: SearchRequest, limits: Limits): Typed | undefined {
  if (text.length > limits.queryLength) throw overLimit(limits, 'queryLength', `A "q" of ${text.length} characters`);
  const { words: needed = 'auto', typos = true, typeahead = true } = request;
  const query: WordsQuery = { type: 'words', text, words: readTypedWords(text, typeahead) };
  if (query.words.length === 0) return undefined;
  if (needed === 'any') query.least = 1;
  else if (needed === 'auto' && query.words.length >= SENTENCE_WORDS) query.least = WORDS_OF_A_SENTENCE;
  return { query, typos, mayDrop: needed === 'auto' };
}

/** Its words and quoted phrases. Nothing else in it is syntax. */
function readTypedWords(text: string, typeahead: boolean): TypedWord[] {
  const words: TypedWord[] = [];
  let from = 0;
  for (const { 0: quoted, index } of text.matchAll(QUOTED)) {
    addWords(text, from, index, words);
    const inside = addWords(text, index + 1, index + quoted.length - 1, []);
    if (inside.length > 0) add({ start: inside[0].start, end: inside[inside.length - 1].end, quoted: true }, words);
    from = index + quoted.length;
  }
  const last = addWords(text, from, text.length, words).at(-1);
  if (typeahead && last !== undefined && !last.quoted && !/\s/.test(text.slice(last.end))) last.unfinished = true;
  return words;
}

/** Whether typos and completions, which go letter by letter, make sense in a word. */
export function isLettered(word: string): boolean {
  return SPELT.test(word);
}

const SPELT = new RegExp(`^${LETTER}`, 'u');

function addWords(text: string, from: number, to: number, words: TypedWord[]): TypedWord[] {
  for (const { 0: word, index, groups } of text.slice(from, to).matchAll(WORD)) {
    const start = from + index;
    if (groups?.unspaced === undefined) {
      add({ start, end: start + word.length }, words);
      continue;
    }
    segmenter ??= new Intl.Segmenter('und', { granularity: 'word' });
    for (const { segment, index: at } of segmenter.segment(word.slice(0, 16 * MOST_TYPED_WORDS))) {
      add({ start: start + at, end: start + at + segment.length }, words);
    }
  }
  return words;
}

function add(word: TypedWord, words: TypedWord[]): void {
  if (words.push(word) <= MOST_TYPED_WORDS) return;
  throw new CallaError('LIMIT', `"q" has more than ${MOST_TYPED_WORDS} words. Search for fewer at once.`);
}
