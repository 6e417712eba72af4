import { accepts } from '../automata/Automaton.js';
import type { BoolPlan, Condition, NestedCondition, Plan, WordsField, WordsPlan } from '../plan/Plan.js';
import { phraseFrequency } from '../plan/phraseMatches.js';
import { lowerCase } from '../plan/planContains.js';
import { splitsAt } from '../plan/planNested.js';
import { LIKENESS } from '../plan/words/Form.js';
import { type Located, locateForms } from '../plan/words/locateForms.js';
import type { Field, FieldValues, IndexedValues } from '../schema/Field.js';
import { isInSpans, type Pair } from '../types/Descriptor.js';
import { isAnalysed } from '../types/fieldTypes.js';
import { TermPositions } from './TermPositions.js';

type Test = (subject: Subject) => boolean;

/** Turns a plan into a test of single documents that agrees with an index. */
export function compilePlan(plan: Plan): (document: MatchableDocument) => boolean {
  const test = testOf(plan);
  return (document) => test(new Subject(document));
}

/** As `compilePlan`, for plans that share one reading of a document. */
export function testOf(plan: Plan): Test {
  switch (plan.kind) {
    case 'none':
      return () => false;
    case 'term':
      return (subject) => subject.words(plan.field).terms.has(plan.term);
    case 'phrase':
      return (subject) => {
        const words = subject.words(plan.field);
        return phraseFrequency(words.ofSlots(plan), plan, words.breaks) > 0;
      };
    case 'fuzzy':
      return (subject) => subject.someTerm(plan.field, (term) => accepts(plan.variants, term));
    case 'words': {
      const isAmong = testOf(plan.among);
      return (subject) => {
        const held = heldWords(plan, subject, ({ field }) => subject.positions(field));
        return isAmong(subject) && plan.words.filter(({ required }, i) => required && held[i]).length >= plan.least;
      };
    }
    case 'constant':
      return conditionTest(plan.condition);
    case 'bool':
      return boolTest(plan);
  }
}

/** For each typed word: where a document has its likest form, or that it has it as a value, or nothing. */
export function heldWords(
  { words, fields }: WordsPlan,
  subject: Subject,
  positionsIn: (field: WordsField) => ReadonlyMap<string, readonly number[]>,
): ((Located & { field: Field }) | 'value' | undefined)[] {
  const held: (Located & { field: Field })[] = [];
  for (const each of fields) {
    for (const located of locateForms(each.forms, positionsIn(each))) {
      const { first, last, likeness } = located.form;
      for (let i = first; i <= last; i++) {
        if (!held[i] || LIKENESS[likeness] > LIKENESS[held[i].form.likeness])
          held[i] = { ...located, field: each.field };
      }
    }
  }
  return words.map(({ values }, i) => (testOf(values)(subject) ? 'value' : held[i]));
}

function boolTest({ must, filter, should, mustNot, minShould }: BoolPlan): Test {
  const required = [...filter, ...must].map(testOf);
  const excluded = mustNot.map(testOf);
  const optional = minShould > 0 ? should.map(testOf) : [];
  return (subject) => {
    if (!required.every((test) => test(subject)) || excluded.some((test) => test(subject))) return false;
    let needed = minShould;
    for (let i = 0; i < optional.length && needed > 0; i++) if (optional[i](subject)) needed--;
    return needed === 0;
  };
}

function conditionTest(condition: Condition): Test {
  switch (condition.kind) {
    case 'all':
      return () => true;
    case 'written':
      return () => false;
    case 'exists':
      return (subject) => subject.has(condition.field);
    case 'terms': {
      const terms = new Set(condition.terms);
      return (subject) => subject.someTerm(condition.field, (term) => terms.has(term));
    }
    case 'automaton':
      return (subject) => subject.someTerm(condition.field, (term) => accepts(condition.lazy.automaton, term));
    case 'whole': {
      const values = new Set(condition.values);
      return (subject) => subject.strings(condition.field).some((value) => values.has(value));
    }
    case 'spans':
      return (subject) => subject.pairs(condition.field).some((pair) => isInSpans(condition.spans, ...pair));
    case 'contains': {
      const { field, text } = condition;
      const holds = (value: string): boolean => lowerCase(value).includes(text);
      return (subject) => (field === undefined ? subject.someTerm(field, holds) : subject.strings(field).some(holds));
    }
    case 'nested':
      return nestedTest(condition);
    case 'geo':
      return (subject) => subject.pairs(condition.field).some(([lat, lon]) => condition.shape.contains({ lat, lon }));
  }
}

function nestedTest(condition: NestedCondition): Test {
  const matches = testOf(condition.element);
  const test: Test = (subject) => {
    const arrays = subject.document.arrays.filter(({ path }) => splitsAt(condition, path));
    if (arrays.length === 0) return matches(subject);
    return arrays.some(({ elements }) => elements.some((element) => test(new Subject(element))));
  };
  return test;
}

/** What the matcher needs of a document. One without an id matches no condition on ids. */
export interface MatchableDocument extends IndexedValues {
  readonly id?: string;
}

/** A document under test. A text field is analysed only if a condition asks about its words. */
export class Subject {
  private readonly values = new Map<string, FieldValues['values']>();
  private analysed: Map<string, TermPositions> | undefined;

  constructor(readonly document: MatchableDocument) {
    for (const { field, values } of document.fields) this.values.set(field.name, values);
  }

  has(field: Field): boolean {
    return this.values.has(field.name);
  }

  strings(field: Field): readonly string[] {
    return (this.values.get(field.name) ?? []) as readonly string[];
  }

  pairs(field: Field): readonly Pair[] {
    return (this.values.get(field.name) ?? []) as readonly Pair[];
  }

  words(field: Field): TermPositions {
    this.analysed ??= new Map();
    let words = this.analysed.get(field.name);
    if (words === undefined) {
      words = new TermPositions(this.strings(field).map((value) => field.analyzer.runs(value)));
      this.analysed.set(field.name, words);
    }
    return words;
  }

  /** The terms of a text or keyword field, each with its positions. */
  positions(field: Field): ReadonlyMap<string, readonly number[]> {
    return isAnalysed(field) ? this.words(field).terms : new Map(this.strings(field).map((value) => [value, [0]]));
  }

  /** Whether a term of a text or keyword field passes, or with no field, the id. */
  someTerm(field: Field | undefined, passes: (term: string) => boolean): boolean {
    if (field === undefined) return this.document.id !== undefined && passes(this.document.id);
    for (const term of isAnalysed(field) ? this.words(field).terms.keys() : this.strings(field)) {
      if (passes(term)) return true;
    }
    return false;
  }
}
