import type { Token } from '../analysis/Token.js';
import { type Automaton, accepts } from '../automata/Automaton.js';
import { TermPositions } from '../matcher/TermPositions.js';
import type { Meter } from '../memory/Meter.js';
import type { NestedCondition, PhrasePlan, Plan, WordsPlan } from '../plan/Plan.js';
import { phraseMatches } from '../plan/phraseMatches.js';
import { lowerCase } from '../plan/planContains.js';
import { allows, type Form, type TermChoice } from '../plan/words/Form.js';
import { locateForms } from '../plan/words/locateForms.js';
import type { Field } from '../schema/Field.js';
import type { Steps } from '../search/runInSlices.js';
import { isAnalysed, serves } from '../types/fieldTypes.js';
import { withoutStrayStopWords } from './markedWords.js';

/** Of a token against a pattern. */
const TESTS_PER_STEP = 4096;
/** A token, and the cluster that it starts. */
const MARK_BYTES = 160;

/** What a plan looks for. What only filters or excludes marks nothing. */
interface Markers {
  /** One for each text or keyword field. */
  readonly byField: ReadonlyMap<string, Marker>;
  /** These mark only in the elements that meet them. */
  readonly nested: readonly NestedCondition[];
}

const markersByPlan = new WeakMap<Plan, Markers>();

export function markersOf(plan: Plan): Markers {
  const known = markersByPlan.get(plan);
  if (known !== undefined) return known;
  const markers = new Map<string, Marker>();
  const nested: NestedCondition[] = [];
  const markerOf = (field: Field): Marker => {
    if (!markers.has(field.name)) markers.set(field.name, new Marker(field));
    return markers.get(field.name) as Marker;
  };
  const visit = (node: Plan): void => {
    if (node.kind === 'bool') [...node.must, ...node.should].forEach(visit);
    else if (node.kind === 'term') markerOf(node.field).terms.add(node.term);
    else if (node.kind === 'fuzzy') markerOf(node.field).automata.push(node.variants);
    else if (node.kind === 'words')
      for (const { field, forms } of node.fields) markerOf(field).addForms(forms, node.words);
    else if (node.kind === 'phrase') markerOf(node.field).addPhrase(node);
    else if (node.kind === 'constant' && node.condition.kind === 'nested') nested.push(node.condition);
    else if (node.kind === 'constant' && 'field' in node.condition && node.condition.field !== undefined) {
      const { condition } = node;
      const { field } = node.condition;
      // The terms of an address are not its text, so a test of the one says nothing of the other.
      if (!serves(field, 'spelling')) return;
      if (condition.kind === 'automaton') markerOf(field).automata.push(condition.lazy.automaton);
      else if (condition.kind === 'terms') for (const term of condition.terms) markerOf(field).terms.add(term);
      else if (condition.kind === 'contains' && condition.text !== '') markerOf(field).substrings.add(condition.text);
      else if (condition.kind === 'whole') for (const value of condition.values) markerOf(field).wholes.add(value);
    }
  };
  visit(plan);
  const found = { byField: markers, nested };
  markersByPlan.set(plan, found);
  return found;
}

/** Finds the tokens of a value that a query looks for in one field. */
export class Marker {
  readonly terms = new Set<string>();
  readonly automata: Automaton[] = [];
  readonly wholes = new Set<string>();
  readonly substrings = new Set<string>();
  private readonly phrases: PhrasePlan[] = [];
  private readonly phraseWords = new Set<string>();
  private readonly typed: { forms: readonly Form[]; words: WordsPlan['words'] }[] = [];
  private readonly choices = new Set<TermChoice>();

  constructor(readonly field: Field) {}

  /** Stops reading once it has met the query's words `most` times. */
  *marks(value: string, most: number, meter: Meter): Steps<Token[]> {
    const marks = yield* this.markWords(value, most, meter);
    const lower = this.substrings.size > 0 ? lowerCase(value) : '';
    for (const term of this.substrings) {
      for (let start = lower.indexOf(term); start >= 0 && marks.length < most; ) {
        marks.push({ term, position: 0, start, end: start + term.length });
        start = lower.indexOf(term, start + term.length);
        if (meter.add(MARK_BYTES)) yield;
      }
      yield;
    }
    return marks;
  }

  private *markWords(value: string, most: number, meter: Meter): Steps<Token[]> {
    const whole: Token = { term: value, position: 0, start: 0, end: value.length };
    if (this.wholes.has(value)) return [whole];
    const tokensPerStep = Math.ceil(TESTS_PER_STEP / (1 + this.automata.length + this.choices.size));
    const words: Token[] = [];
    let seen = 0;
    for (const run of isAnalysed(this.field) ? this.field.analyzer.runs(value) : [[whole]]) {
      for (let i = 0; i < run.length && words.length < most; i++) {
        if (this.mayBePart(run[i].term) || this.marksAlone(run[i].term)) {
          words.push(run[i]);
          meter.add(MARK_BYTES);
        }
        if (++seen % tokensPerStep === 0) yield;
      }
      if (words.length >= most) break;
    }
    if (this.phrases.length + this.typed.length === 0 || words.length === 0) return words;
    const inPhrases = yield* this.phraseTerms(words);
    const marks: Token[] = [];
    for (const word of words) {
      if (inPhrases.get(word.position)?.includes(word.term) || this.marksAlone(word.term)) marks.push(word);
      if (++seen % tokensPerStep === 0) yield;
    }
    return marks;
  }

  addPhrase(phrase: PhrasePlan): void {
    this.phrases.push(phrase);
    for (const { terms } of phrase.slots) for (const term of terms) this.phraseWords.add(term);
  }

  addForms(forms: readonly Form[], words: WordsPlan['words']): void {
    this.typed.push({ forms, words });
    for (const form of forms) {
      for (const { choice } of form.slots) {
        if ('terms' in choice) for (const term of choice.terms) this.phraseWords.add(term);
        else this.choices.add(choice);
      }
    }
  }

  private mayBePart(term: string): boolean {
    if (this.phraseWords.has(term)) return true;
    for (const choice of this.choices) if (allows(choice, term)) return true;
    return false;
  }

  private marksAlone(term: string): boolean {
    return this.terms.has(term) || this.automata.some((automaton) => accepts(automaton, term));
  }

  /** By position, the terms that stand there as part of a phrase, or of a form of typed words. */
  private *phraseTerms(tokens: Token[]): Steps<Map<number, readonly string[]>> {
    const found = new Map<number, readonly string[]>();
    const words = new TermPositions([[tokens]]);
    const add = (position: number, terms: readonly string[]): void => {
      const known = found.get(position);
      if (known !== terms) found.set(position, known === undefined ? terms : [...new Set([...known, ...terms])]);
    };
    for (const phrase of this.phrases) {
      yield;
      phraseMatches(words.ofSlots(phrase), phrase, [], (_, at) => {
        for (const [slot, position] of at.entries()) add(position, phrase.slots[slot].terms);
      });
    }
    const places = this.typed.flatMap((each) =>
      withoutStrayStopWords([...locateForms(each.forms, words.terms)], each.words),
    );
    for (const { form, position, terms } of places) {
      for (const [slot, term] of terms.entries()) add(position + form.slots[slot].offset, [term]);
    }
    return found;
  }
}
