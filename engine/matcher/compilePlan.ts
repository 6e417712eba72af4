import { accepts } from '../automata/Automaton.js';
import type { BoolPlan, Condition, Plan } from '../plan/Plan.js';
import { phraseFrequency } from '../plan/phraseMatches.js';
import { comparePairs, type Pair, type Span } from '../types/Descriptor.js';
import { type MatchableDocument, Subject } from './Subject.js';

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
      return (subject) => subject.pairs(condition.field).some((pair) => inSpans(pair, condition.spans));
    case 'geo':
      return (subject) => subject.pairs(condition.field).some(([lat, lon]) => condition.shape.contains({ lat, lon }));
  }
}

function inSpans(pair: Pair, spans: readonly Span[]): boolean {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (comparePairs(spans[middle].high, pair) < 0) low = middle + 1;
    else high = middle;
  }
  return low < spans.length && comparePairs(spans[low].low, pair) <= 0;
}
