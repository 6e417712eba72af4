import type { SearchMemory } from '../../memory/SearchMemory.js';
import type { WordsPlan } from '../../plan/Plan.js';
import { type Form, isCorrection } from '../../plan/words/Form.js';
import type { Segment } from '../../segment/Segment.js';
import type { Steps } from '../runInSlices.js';
import { DocBits } from '../sets/DocBits.js';
import { FormFinder, type Source } from './findForms.js';
import { uncorrectedKey, wordKey } from './Importance.js';

/** A cell is one word in one field. With more of them than this, none keeps its documents, and every match is scored. */
export const MOST_KEPT_CELLS = 32;

/** What the typed words come to in one segment, among the live documents that they are looked for in. */
export interface SegmentWords {
  /** In the order of the plan. */
  readonly sources: readonly Source[];
  /** By word, the documents in which it is a field's value. */
  readonly values: readonly (DocBits | undefined)[];
  /** The documents with enough of the required words, and those with all. */
  readonly matches: DocBits;
  readonly complete: DocBits;
  readonly among: DocBits;
  /** At `word * fields + field`, for a required word: the documents that hold it there. */
  readonly cells: readonly (DocBits | undefined)[];
  readonly matchCount: number;
  /** How many documents there are, and how many hold each required word, by `wordKey`. */
  readonly documents: number;
  readonly counts: ReadonlyMap<string, number>;
}

export function isRequired({ words }: WordsPlan, { first, last }: Form): boolean {
  for (let w = first; w <= last; w++) if (words[w].required) return true;
  return false;
}

export function* findWords(
  plan: WordsPlan,
  segment: Segment,
  among: DocBits,
  values: SegmentWords['values'],
  memory: SearchMemory,
): Steps<SegmentWords> {
  const { words, fields, least } = plan;
  const { documentCount } = segment;
  const finder = new FormFinder(plan, segment, memory);
  const sources = yield* finder.find((form) => isRequired(plan, form));
  const byWord = words.map((): Source[] => []);
  for (const source of sources) for (let w = source.form.first; w <= source.form.last; w++) byWord[w].push(source);

  const documents = among.count;
  const narrowed = (bits: DocBits): DocBits => (documents < documentCount ? bits.keepOnly(among) : bits);
  const holdersAmong = (some: Source[]): DocBits =>
    narrowed(
      DocBits.holding(
        some.map(({ places }) => places),
        documentCount,
      ),
    );
  const counts = new Map<string, number>();
  const cells: DocBits[] = [];
  const requiredCount = words.filter(({ required }) => required).length;
  let complete: DocBits | undefined;
  // The documents with more than i of the words so far are in `enough[i]`.
  const enough = Array.from({ length: least === requiredCount ? 0 : least }, () => new DocBits(documentCount));
  for (const [w, word] of words.entries()) {
    if (!word.required) continue;
    const asValue = values[w];
    const parts = asValue === undefined ? [] : [narrowed(asValue)];
    for (const field of new Set(byWord[w].map((source) => source.field))) {
      const inField = holdersAmong(byWord[w].filter((source) => source.field === field));
      counts.set(wordKey(word, fields[field].field.name), inField.count);
      if (words.length * fields.length <= MOST_KEPT_CELLS) cells[w * fields.length + field] = inField;
      parts.push(inField);
    }
    const holders = new DocBits(documentCount);
    for (const [i, part] of parts.entries()) {
      if (i === 0) holders.words.set(part.words);
      else holders.addAll(part);
    }
    counts.set(wordKey(word), holders.count);
    const uncorrected = byWord[w].filter(({ form }) => !isCorrection(form.likeness));
    const asTyped = uncorrected.length === byWord[w].length ? holders : holdersAmong(uncorrected);
    counts.set(uncorrectedKey(word), (asValue === undefined ? asTyped : asTyped.addAll(asValue)).count);
    for (let i = enough.length - 1; i > 0; i--) {
      enough[i].addAll(new DocBits(documentCount).addAll(enough[i - 1]).keepOnly(holders));
    }
    enough[0]?.addAll(holders);
    complete = complete?.keepOnly(holders) ?? holders;
    yield;
  }
  complete ??= among;
  const matches = enough.at(-1) ?? complete;
  const matchCount = matches.count;
  const kept = new Set([among, matches, complete, ...values, ...cells].filter((bits) => bits !== undefined));
  memory.charge(kept.size * among.words.byteLength, 'query');

  // The other words only help to order the matches.
  if (matchCount > 0 && requiredCount < words.length) {
    let listed: Int32Array | undefined;
    const within = (): Int32Array => (listed ??= matches.list());
    for (const source of yield* finder.find((form) => !isRequired(plan, form), within)) sources.push(source);
    sources.sort((a, b) => a.field - b.field || a.order - b.order);
  }
  return { sources, values, matches, complete, among, cells, matchCount, documents, counts };
}
