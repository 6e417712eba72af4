import type { SearchMemory } from '../../memory/SearchMemory.js';
import type { WordsField, WordsPlan } from '../../plan/Plan.js';
import type { Form } from '../../plan/words/Form.js';
import { type Runs, type Slot, type TermGroup, want } from '../../segment/dictionary/TermGroup.js';
import type { DocId, Segment } from '../../segment/Segment.js';
import type { Steps } from '../runInSlices.js';
import { Lookups, without } from './Lookups.js';
import { SOURCES } from './Occurrences.js';
import { Sequences } from './Sequences.js';

/** A form in one field. */
export interface FieldForm {
  readonly form: Form;
  /** Its place among the plan's fields. */
  readonly field: number;
}

/** A form in one field of a segment that has it. */
export interface Source extends FieldForm {
  /** Its place among the field's forms. */
  readonly order: number;
  /** The terms that fill the form's one slot; or else where all its slots are filled, side by side. */
  readonly places: TermGroup | Sequences;
}

const FORMS_BETWEEN_PAUSES = 256;
const TERMS_BETWEEN_PAUSES = 256;

/** Finds the forms of typed words in one segment. */
export class FormFinder {
  private readonly dictionaries: (Lookups | undefined)[];

  constructor(
    private readonly plan: WordsPlan,
    private readonly segment: Segment,
    private readonly memory: SearchMemory,
  ) {
    this.dictionaries = plan.fields.map(({ field, forms }) => {
      const terms = segment.field(field.name)?.terms;
      return terms && Lookups.of(forms, terms);
    });
  }

  /**
   * The `chosen` forms that the segment has, in the order of the plan. A term counts for the likest form of its words
   * alone. Forms of several slots may be looked for `within` some documents only.
   */
  *find(chosen: (form: Form) => boolean, within?: () => Int32Array): Steps<Source[]> {
    const sources: Source[] = [];
    for (const [field, { forms }] of this.plan.fields.entries()) {
      const dictionary = this.dictionaries[field];
      if (dictionary === undefined) continue;
      const taken = new Map<number, Runs[]>();
      for (let order = 0; order < forms.length; order++) {
        const form = forms[order];
        if (order % FORMS_BETWEEN_PAUSES === FORMS_BETWEEN_PAUSES - 1) yield;
        if (!chosen(form) || isRuledOut(form, dictionary)) continue;
        if (form.slots.length > 1) {
          const places = dictionary.sequences.get(form) ?? (yield* this.findSequences(form, dictionary, within?.()));
          if (!places?.count) continue;
          this.memory.charge(places.bytes, 'query');
          sources.push({ form, field, order, places });
          continue;
        }
        const { choice } = form.slots[0];
        const group = dictionary.find(choice) ?? (yield* dictionary.walk(choice));
        if (group === null) continue;
        const span = form.first * SOURCES + form.last;
        const likelier = taken.get(span) ?? [];
        const places = dictionary.groupOf(likelier.reduce(without, group.runs));
        if (places === null) continue;
        taken.set(span, [...likelier, places.runs]);
        sources.push({ form, field, order, places });
      }
    }
    return sources;
  }

  private *findSequences(form: Form, dictionary: Lookups, within?: Int32Array): Steps<Sequences | undefined> {
    const slots: Slot[] = [];
    for (const { choice, offset } of form.slots) {
      const group = dictionary.find(choice) ?? (yield* dictionary.walk(choice));
      if (group === null) return undefined;
      slots.push({ group, offset });
    }
    const sequences = yield* Sequences.find(slots, this.segment.documentCount, within);
    if (within === undefined) dictionary.sequences.set(form, sequences);
    return sequences;
  }
}

/** Most forms are, before a dictionary is walked. */
function isRuledOut({ slots }: Form, dictionary: Lookups): boolean {
  for (let i = 0; i < slots.length; i++) if (dictionary.find(slots[i].choice) === null) return true;
  return false;
}

/** The terms of one document that could be part of a form, with their positions. For a field that is not stored. */
export function* indexedPositions(
  { field, forms }: WordsField,
  segment: Segment,
  doc: DocId,
): Steps<Map<string, number[]>> {
  const positions = new Map<string, number[]>();
  const terms = segment.field(field.name)?.terms;
  if (terms === undefined) return positions;
  const dictionary = Lookups.of(forms, terms);
  const wanted = Int32Array.of(doc);
  let read = 0;
  for (const choice of new Set(forms.flatMap(({ slots }) => slots.map((slot) => slot.choice)))) {
    if (dictionary.find(choice) === undefined) yield* dictionary.walk(choice);
    const runs = dictionary.find(choice)?.runs ?? [];
    for (let i = 0; i < runs.length; i += 2) {
      for (let ordinal = runs[i]; ordinal < runs[i + 1]; ordinal++) {
        if (++read % TERMS_BETWEEN_PAUSES === 0) yield;
        // During a pause, another search may have wanted other documents.
        want(wanted);
        const own: number[] = [];
        terms.group([ordinal, ordinal + 1]).gather((pairs, count) => {
          for (let n = 0; n < count; n++) own.push(pairs[2 * n + 1]);
          return true;
        });
        if (own.length > 0) positions.set(terms.term(ordinal), own);
      }
    }
  }
  return positions;
}
