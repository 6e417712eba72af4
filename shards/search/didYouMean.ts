import { editsForgiven } from '../../engine/suggest/lookupIn.js';
import type { Query, WordsQuery } from '../../grammar/Query.js';
import type { Interpretation } from '../../grammar/SearchResult.js';
import { parseTyped } from '../../grammar/text/parseTyped.js';
import { interpret } from './interpret.js';
import { Lexicon, type SuggestScope } from './Lexicon.js';
import type { SuggestOptions } from './suggest.js';

/** Each word takes a walk of the dictionaries, so longer text is left as it is. */
const LONGEST_TEXT = 1024;
const WORD = /[\p{L}\p{N}\p{M}]+(?:['’][\p{L}\p{M}]+)?/gu;

/** The likeliest slips are tried first: one edit in each unknown word, then all that `q` forgives, then two edits. */
export async function didYouMean(
  scope: SuggestScope,
  text: string,
  options: SuggestOptions,
): Promise<string | undefined> {
  const lexicon = new Lexicon(scope, text, options);
  if (text.length > LONGEST_TEXT || !hasLetters(text)) return undefined;
  if (lexicon.takesWholeValues) {
    const [nearest] = await lexicon.ranked('correct', text, 1);
    return nearest?.edits > 0 ? nearest.term : undefined;
  }
  if (await hasMatches(lexicon, text)) return undefined;
  const words = await sortWords(lexicon, text);
  const near = await respelt(lexicon, text, words, 1);
  if (near !== undefined) return near;
  const read = await lexicon.ifTyped(() => readAsTyped(lexicon, text));
  if (read === text) return undefined;
  return read ?? respelt(lexicon, text, words, 2);
}

/** A number near another is no misspelling of it. */
function hasLetters(text: string): boolean {
  return /\p{L}/u.test(text);
}

/** Whether a document has all the words, in any of the forms that `q` takes without correcting or completing. */
async function hasMatches(lexicon: Lexicon, text: string): Promise<boolean> {
  if ((await lexicon.count(lexicon.holding(text))) > 0) return true;
  const typed = parseTyped(text, { words: 'all', typeahead: false }, lexicon.scope.limits);
  return typed !== undefined && Boolean(await lexicon.ifTyped(() => lexicon.count(typed.query)));
}

/** The words that a document holds, and those that none does but that are near one. Stop words are neither. */
interface SortedWords {
  known: string[];
  misspelt: string[];
}

async function sortWords(lexicon: Lexicon, text: string): Promise<SortedWords> {
  const words: SortedWords = { known: [], misspelt: [] };
  for (const word of new Set(text.match(WORD)?.filter(hasLetters))) {
    const [nearest] = await lexicon.ranked('correct', word, 1);
    if (nearest !== undefined) (nearest.edits === 0 ? words.known : words.misspelt).push(word);
  }
  return words;
}

/** Each word is chosen among the documents that have those chosen so far, and something near each of the rest. */
async function respelt(
  lexicon: Lexicon,
  text: string,
  { known, misspelt }: SortedWords,
  mostEdits: number,
): Promise<string | undefined> {
  const { field } = lexicon;
  const corrections = new Map<string, string>();
  for (const [i, word] of misspelt.entries()) {
    const settled = [...known, ...corrections.values()];
    const among = misspelt
      .slice(i + 1)
      .map((value): Query => ({ type: 'fuzzy', field, value, fuzziness: Math.min(mostEdits, editsForgiven(value)) }));
    if (settled.length > 0) among.push(lexicon.holding(settled.join(' ')));
    const [nearest] = await lexicon.ranked('correct', word, 1, among);
    if (nearest === undefined || nearest.edits > mostEdits) return undefined;
    corrections.set(word, await lexicon.spelled(nearest.term, word, among));
  }
  const corrected = text.replace(WORD, (word) => corrections.get(word) ?? word);
  return corrected !== text && (await hasMatches(lexicon, corrected)) ? corrected : undefined;
}

/** The text with the corrections that `q` makes, if it then has matches with no word left out. */
async function readAsTyped(lexicon: Lexicon, text: string): Promise<string | undefined> {
  const { reader, deadline, limits } = lexicon.scope;
  const typed = parseTyped(text, {}, limits);
  if (typed === undefined) return undefined;
  const request = lexicon.requestFor([typed.query]);
  const { interpretation } = await interpret(
    reader,
    request,
    { ...typed, mayDrop: false },
    { deadline, allowPartial: false },
  );
  const corrections = [...interpretation.corrected];
  // Those are the best match's own. Of a sentence, it may lack other misspelt words.
  for (const from of corrections.length > 0 ? interpretation.dropped.filter(hasLetters) : []) {
    const [nearest] = await lexicon.ranked('correct', from, 1);
    if (nearest?.edits === 1) corrections.push({ from, to: await lexicon.spelled(nearest.term, from) });
  }
  const corrected = withCorrections(typed.query, corrections);
  const again = parseTyped(corrected, {}, limits);
  return again && (await lexicon.count(again.query)) > 0 ? corrected : undefined;
}

function withCorrections({ text, words }: WordsQuery, corrections: Interpretation['corrected']): string {
  const ends = new Set(words.map(({ end }) => end));
  let [result, copied] = ['', 0];
  for (const { start } of words) {
    const correction = corrections.find(({ from }) => text.startsWith(from, start) && ends.has(start + from.length));
    if (correction === undefined || start < copied) continue;
    result += text.slice(copied, start) + correction.to;
    copied = start + correction.from.length;
  }
  return result + text.slice(copied);
}
