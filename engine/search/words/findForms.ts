import type { WordsField, WordsPlan } from '../../plan/Plan.js';
import { type Form, type TermChoice, widthOf } from '../../plan/words/Form.js';
import { walkTerms } from '../../segment/dictionary/DictionaryWalk.js';
import type { DocId, OccurrenceSink, Postings, Segment, Terms } from '../../segment/Segment.js';
import { DocBits } from '../sets/DocBits.js';
import { Occurrences, SOURCES } from './Occurrences.js';

/** A form in one field of a segment that has it. */
export interface Source {
  readonly form: Form;
  /** Its place among the plan's fields. */
  readonly field: number;
  /** Of each term that fills the form's one slot; or else where all its slots are filled, side by side. */
  readonly lists: readonly Postings[] | readonly [Sequences];
}

/** The terms of a choice that a dictionary has. */
interface Found {
  readonly ordinals: number[];
  readonly lists: Postings[];
}

const NOTHING: Found = { ordinals: [], lists: [] };
const FORMS_BETWEEN_PAUSES = 256;

/** The forms that a segment has, in the order of the plan. A term counts for the likest form of its words alone. */
export function* findForms({ fields }: WordsPlan, segment: Segment): Generator<void, Source[]> {
  const sources: Source[] = [];
  for (const [field, { field: schemaField, forms }] of fields.entries()) {
    const terms = segment.field(schemaField.name)?.terms;
    if (terms === undefined) continue;
    const dictionary = new Lookups(terms);
    const taken = new Map<number, Set<number>>();
    for (let i = 0; i < forms.length; i++) {
      const form = forms[i];
      if (i % FORMS_BETWEEN_PAUSES === FORMS_BETWEEN_PAUSES - 1) yield;
      if (form.slots.some(({ choice }) => 'terms' in choice && dictionary.lookUp(choice.terms) === NOTHING)) continue;
      if (form.slots.length > 1) {
        const sequences = yield* findSequences(form, dictionary, segment.documentCount);
        if (sequences !== undefined) sources.push({ form, field, lists: [sequences] });
        continue;
      }
      const { ordinals, lists } = yield* dictionary.find(form.slots[0].choice);
      const span = form.first * SOURCES + form.last;
      const seen = taken.get(span) ?? new Set();
      taken.set(span, seen);
      const fresh = lists.filter((_, at) => seen.size < seen.add(ordinals[at]).size);
      if (fresh.length > 0) sources.push({ form, field, lists: fresh });
    }
  }
  return sources;
}

/** The terms of one document that could be part of a form, with their positions. For a field that is not stored. */
export function indexedPositions({ field, forms }: WordsField, segment: Segment, doc: DocId): Map<string, number[]> {
  const positions = new Map<string, number[]>();
  const terms = segment.field(field.name)?.terms;
  if (terms === undefined) return positions;
  const dictionary = new Lookups(terms);
  for (const choice of new Set(forms.flatMap(({ slots }) => slots.map((slot) => slot.choice)))) {
    const finding = dictionary.find(choice);
    let step = finding.next();
    while (!step.done) step = finding.next();
    for (const [i, list] of step.value.lists.entries()) {
      const own: number[] = [];
      list.replayAt([doc], { add: (_, position) => own.push(position) });
      if (own.length > 0) positions.set(terms.term(step.value.ordinals[i]), own);
    }
  }
  return positions;
}

/** One dictionary, in which each choice is looked up once. */
class Lookups {
  private readonly known = new Map<object, Found>();

  constructor(private readonly terms: Terms) {}

  lookUp(listed: readonly string[]): Found {
    let found = this.known.get(listed);
    if (found === undefined) {
      found = NOTHING;
      for (const term of listed) {
        const postings = this.terms.postings(term);
        if (postings === undefined) continue;
        found = { ordinals: [...found.ordinals, this.terms.ordinal(term)], lists: [...found.lists, postings] };
      }
      this.known.set(listed, found);
    }
    return found;
  }

  *find(choice: TermChoice): Generator<void, Found> {
    if ('terms' in choice) return this.lookUp(choice.terms);
    const known = this.known.get(choice);
    if (known !== undefined) return known;
    const found: Found = { ordinals: [], lists: [] };
    yield* walkTerms(this.terms.stream(choice.automaton), (stream) => {
      if (choice.admits?.(stream.term()) === false) return;
      found.ordinals.push(stream.ordinal);
      found.lists.push(stream.postings());
    });
    this.known.set(choice, found);
    return found;
  }
}

/** Where a form of several slots starts. It can stand in for the postings of a term. */
export class Sequences {
  readonly docs: DocId[] = [];
  readonly positions: number[] = [];

  get count(): number {
    return this.docs.length;
  }

  replay(sink: OccurrenceSink): void {
    for (const [i, doc] of this.docs.entries()) sink.add(doc, this.positions[i]);
  }

  replayAt(among: readonly DocId[], sink: OccurrenceSink): void {
    const { docs, positions } = this;
    for (let i = 0, next = 0; i < docs.length && next < among.length; ) {
      if (among[next] < docs[i]) next++;
      else if (among[next] === docs[i++]) sink.add(docs[i - 1], positions[i - 1]);
    }
  }
}

/** The listed slots go first, so that most forms are ruled out before a dictionary is walked. */
function* findSequences(form: Form, dictionary: Lookups, documents: number): Generator<void, Sequences | undefined> {
  const slots = form.slots.toSorted((a, b) => Number('terms' in b.choice) - Number('terms' in a.choice));
  const found: Found[] = [];
  let holders: DocBits | undefined;
  for (const { choice } of slots) {
    found.push(yield* dictionary.find(choice));
    const { lists } = found[found.length - 1];
    if (lists.length === 0) return undefined;
    const bits = new DocBits(documents).addPostings(lists);
    holders = holders === undefined ? bits : bits.keepOnly(holders);
    if (found.length > 1 && holders.count === 0) return undefined;
  }
  const occurrences = new Occurrences(holders?.docs() ?? []);
  const lastOffset = widthOf(form) - 1;
  for (const [i, { offset }] of slots.entries()) {
    occurrences.gather(i, found[i].lists, lastOffset - offset);
    yield;
  }
  // Every slot was shifted to where the last one stands, so a match is a run of all the sources at one position.
  const sequences = new Sequences();
  occurrences.each((doc, keys, start, end) => {
    for (let i = start, run = 0; i < end; i++) {
      if (i > start && keys[i] === keys[i - 1]) continue;
      run = keys[i] % SOURCES === 0 ? 1 : run > 0 && keys[i] === keys[i - 1] + 1 ? run + 1 : 0;
      if (run < slots.length) continue;
      sequences.docs.push(doc);
      sequences.positions.push(Math.floor(keys[i] / SOURCES) - lastOffset);
    }
  });
  return sequences.docs.length > 0 ? sequences : undefined;
}
