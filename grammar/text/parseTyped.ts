import { CallaError } from '../CallaError.js';
import type { Typed } from '../CompiledRequest.js';
import { type Limits, overLimit } from '../limits.js';
import { SENTENCE_WORDS, type TypedWord, type WordsQuery } from '../Query.js';
import type { SearchRequest } from '../SearchRequest.js';

/** Each word is looked for in dozens of forms, so a visitor's text has a lower limit than a query's clauses. */
export const MOST_TYPED_WORDS = 1024;

/** In UTF-16 units. */
export const LONGEST_TYPED_TEXT = 16_384;

/** How many a match needs. One word of a sentence is in too many documents by chance. */
const WORDS_OF_A_SENTENCE = 2;

/** What stands between the parts of a code. */
const JOINT = /^[-‐‑_./:]$/;

/**
 * The patterns below read a text's shape, in which one ASCII character stands for each kind of the others. Written with
 * Unicode's properties, they would take most of a second to compile.
 */
const SHAPES: [RegExp, string][] = [
  [/[\p{M}\u00ad]|\u200c|\u200d/u, '_'],
  [/\p{Emoji_Presentation}|(?![\0-\u25ff])\p{Extended_Pictographic}/u, '*'],
  [/[^\p{L}\p{N}]|ʼ/u, ''],
  [/\p{sc=Hangul}/u, '='],
  [/[\p{Ideographic}\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Bopomofo}\p{sc=Yi}]/u, '~'],
  [/\p{Nd}/u, '0'],
  [/[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u, '~'],
  [/[\p{sc=Tai_Le}\p{sc=New_Tai_Lue}\p{sc=Tai_Tham}\p{sc=Tai_Viet}\p{sc=Ahom}]/u, '~'],
  [/\p{N}/u, '0'],
  [/\p{L}/u, 'a'],
];

function shapeOf(text: string): string {
  return text.replace(/[_*=~]|[^\0-\x7f]/gu, (character) => {
    const shape = character < '\x7f' ? ' ' : SHAPES.find(([kind]) => kind.test(character))?.[1];
    return shape ? shape.padEnd(character.length, '_') : character;
  });
}

/** Cuts where the standard tokenizer does, which keeps `3.14`, `don't`, `Ann's` and `C++` whole. So is `10,000`. */
const WORD =
  /(?<unspaced>~[~_]*)|=[=_]*|\*_*|[a-z]_*(?:\+\+|#(?![a-z]))|(?:\d{1,3}(?:,\d\d){0,8}(?:,\d{3}){1,8}(?!\d)|[a-z\d])(?:\w|(?<=\d)\.(?=\d))*(?:['’ʼ][st](?!\w))?/gi;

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

/** An apostrophe that does not close the quote. No character may be read in two ways, or a miss would take ages. */
const apostropheBefore = (close: string): string => `(?![${close}])['’]|(?=[${close}])(?<=\\w)['’](?=\\w)`;

/** A mark that touches a letter on its outer side is an apostrophe or an inch, and no quote. */
const QUOTED = new RegExp(
  Object.entries(QUOTES)
    .map(([open, close]) => `(?<!\\w)${open}(?:[^${open}${close}'’]|${apostropheBefore(close)})+[${close}](?!\\w)`)
    .join('|'),
  'g',
);

let segmenter: Intl.Segmenter | undefined;

/** Compiles `q` as it stands. Undefined if it has no word, and so narrows nothing. */
export function parseTyped(text: string, request: SearchRequest, limits: Limits): Typed | undefined {
  if (text.length > limits.queryLength) throw overLimit(limits, 'queryLength', `A "q" of ${text.length} characters`);
  if (text.length > LONGEST_TYPED_TEXT) {
    throw new CallaError(
      'LIMIT',
      `"q" is longer than ${LONGEST_TYPED_TEXT} characters. Search for fewer words at once.`,
    );
  }
  const { words: needed = 'auto', typos = true, typeahead = true } = request;
  const query: WordsQuery = { type: 'words', text, words: readTypedWords(text, typeahead) };
  if (query.words.length === 0) return undefined;
  if (needed === 'any') query.least = 1;
  else if (needed === 'auto' && isSentence(query)) query.least = WORDS_OF_A_SENTENCE;
  return { query, typos, mayDrop: needed === 'auto' };
}

/** A code such as `SK-12-7-XL-RED` is a name, however many parts it has. */
function isSentence({ text, words }: WordsQuery): boolean {
  if (words.length < SENTENCE_WORDS) return false;
  return words.some(({ start }, i) => i > 0 && !JOINT.test(text.slice(words[i - 1].end, start)));
}

/** Its words and quoted phrases. Nothing else in it is syntax. */
function readTypedWords(text: string, typeahead: boolean): TypedWord[] {
  const words: TypedWord[] = [];
  const shape = shapeOf(text);
  const addWords = (from: number, to: number, into: TypedWord[]): TypedWord[] =>
    cut(text, shape.slice(from, to), from, into);
  let from = 0;
  for (const { 0: quoted, index } of shape.matchAll(QUOTED)) {
    addWords(from, index, words);
    const inside = addWords(index + 1, index + quoted.length - 1, []);
    if (inside.length > 0) add({ start: inside[0].start, end: inside[inside.length - 1].end, quoted: true }, words);
    from = index + quoted.length;
  }
  const last = addWords(from, text.length, words).at(-1);
  if (typeahead && last !== undefined && !last.quoted && !/\s/.test(text.slice(last.end))) last.unfinished = true;
  return words;
}

/** Whether typos and completions, which go letter by letter, make sense in a word. */
export function isLettered(word: string): boolean {
  return /^[a-z\d]/i.test(shapeOf(word.slice(0, 2)));
}

/** Adds the words of the stretch of `text` that starts at `from`, and has this shape. */
function cut(text: string, shape: string, from: number, words: TypedWord[]): TypedWord[] {
  for (const { 0: word, index, groups } of shape.matchAll(WORD)) {
    const start = from + index;
    if (groups?.unspaced === undefined) {
      add({ start, end: start + word.length }, words);
      continue;
    }
    segmenter ??= new Intl.Segmenter('und', { granularity: 'word' });
    for (const { segment, index: at } of segmenter.segment(text.slice(start, start + word.length))) {
      add({ start: start + at, end: start + at + segment.length }, words);
    }
  }
  return words;
}

function add(word: TypedWord, words: TypedWord[]): void {
  if (words.push(word) <= MOST_TYPED_WORDS) return;
  throw new CallaError('LIMIT', `"q" has more than ${MOST_TYPED_WORDS} words. Search for fewer at once.`);
}
