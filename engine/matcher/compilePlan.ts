import { accepts } from '../automata/Automaton.js';
import type { BoolPlan, Condition, Plan } from '../plan/Plan.js';
import { phraseFrequency } from '../plan/phraseMatches.js';
import type { Field, FieldValues } from '../schema/Field.js';
import { isInSpans, type Pair } from '../types/Descriptor.js';
import { isAnalysed } from '../types/fieldTypes.js';
import { TermPositions } from './TermPositions.js';

type Test = (subject: Subject) => boolean;

/** Turns a plan into a test of single documents that agrees with an index. */
export function compilePlan(plan: Plan): (document: MatchableDocument) => boolean {
  const test = testOf(plan);
  return (document) => test(new Subject(document));
}

function testOf(plan: Plan): Test {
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
    case 'constant':
      return conditionTest(plan.condition);
    case 'bool':
      return boolTest(plan);
  }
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
    case 'exists':
      return (subject) => subject.has(condition.field);
    case 'terms': {
      const terms = new Set(condition.terms);
      return (subject) => subject.someTerm(condition.field, (term) => terms.has(term));
    }
    case 'automaton':
      return (subject) => subject.someTerm(condition.field, (term) => accepts(condition.automaton, term));
    case 'whole': {
      const values = new Set(condition.values);
      return (subject) => subject.strings(condition.field).some((value) => values.has(value));
    }
    case 'spans':
      return (subject) => subject.pairs(condition.field).some((pair) => isInSpans(condition.spans, ...pair));
    case 'geo':
      return (subject) => subject.pairs(condition.field).some(([lat, lon]) => condition.shape.contains({ lat, lon }));
  }
}

/** What the matcher needs of a document. One without an id matches no condition on ids. */
export interface MatchableDocument {
  readonly id?: string;
  readonly fields: readonly FieldValues[];
}

/** A document under test. A text field is analysed only if a condition asks about its words. */
export class Subject {
  private readonly values = new Map<string, FieldValues['values']>();
  private analysed: Map<string, TermPositions> | undefined;

  constructor(private readonly document: MatchableDocument) {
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

  /** Whether a term of a text or keyword field passes, or with no field, the id. */
  someTerm(field: Field | undefined, passes: (term: string) => boolean): boolean {
    if (field === undefined) return this.document.id !== undefined && passes(this.document.id);
    for (const term of isAnalysed(field) ? this.words(field).terms.keys() : this.strings(field)) {
      if (passes(term)) return true;
    }
    return false;
  }
}
