import type { WordsPlan } from '../../plan/Plan.js';
import { isCorrection } from '../../plan/words/Form.js';
import type { Postings, Segment } from '../../segment/Segment.js';
import { DocBits } from '../sets/DocBits.js';
import { findForms, Sequences, type Source } from './findForms.js';
import { uncorrectedKey, wordKey } from './Importance.js';

/** What the typed words come to in one segment, among the live documents that they are looked for in. */
export interface SegmentWords {
  readonly sources: readonly Source[];
  /** By word, the documents in which it is a field's value. */
  readonly values: readonly (DocBits | undefined)[];
  /** The documents with enough of the required words, and those with all. */
  readonly matches: DocBits;
  readonly complete: DocBits;
  readonly among: DocBits;
  /** How many documents there are, and how many hold each required word, by `wordKey`. */
  readonly documents: number;
  readonly counts: ReadonlyMap<string, number>;
}

export function* findWords(
  plan: WordsPlan,
  segment: Segment,
  among: DocBits,
  values: SegmentWords['values'],
): Generator<void, SegmentWords> {
  const { documentCount } = segment;
  const sources = yield* findForms(plan, segment);
  const byWord = plan.words.map((): Source[] => []);
  for (const source of sources) for (let w = source.form.first; w <= source.form.last; w++) byWord[w].push(source);

  const counts = new Map<string, number>();
  const complete = new DocBits(documentCount).addAll(among);
  const needsAll = plan.least === plan.words.filter(({ required }) => required).length;
  // The documents with more than i of the words so far are in `enough[i]`.
  const enough = Array.from({ length: needsAll ? 0 : plan.least }, () => new DocBits(documentCount));
  for (const [w, word] of plan.words.entries()) {
    if (!word.required) continue;
    const holders = new DocBits(documentCount);
    for (const field of new Set(byWord[w].map((source) => source.field))) {
      const inField = holdersOf(
        byWord[w].filter((source) => source.field === field),
        documentCount,
      ).keepOnly(among);
      counts.set(wordKey(word, plan.fields[field].field.name), inField.count);
      holders.addAll(inField);
    }
    if (values[w] !== undefined) holders.addAll(values[w]).keepOnly(among);
    counts.set(wordKey(word), holders.count);
    const uncorrected = byWord[w].filter(({ form }) => !isCorrection(form.likeness));
    const asTyped = uncorrected.length === byWord[w].length ? holders : holdersOf(uncorrected, documentCount);
    counts.set(uncorrectedKey(word), asTyped.addAll(values[w] ?? asTyped).keepOnly(among).count);
    complete.keepOnly(holders);
    for (let i = enough.length - 1; i > 0; i--) {
      enough[i].addAll(new DocBits(documentCount).addAll(enough[i - 1]).keepOnly(holders));
    }
    enough[0]?.addAll(holders);
    yield;
  }
  return { sources, values, matches: enough.at(-1) ?? complete, complete, among, documents: among.count, counts };
}

function holdersOf(sources: readonly Source[], documentCount: number): DocBits {
  const holders = new DocBits(documentCount);
  const terms: Postings[] = [];
  for (const list of sources.flatMap<Postings | Sequences>(({ lists }) => lists)) {
    if (list instanceof Sequences) for (const doc of list.docs) holders.add(doc);
    else terms.push(list);
  }
  return holders.addPostings(terms);
}
