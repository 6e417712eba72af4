import type { Condition, Plan } from '../plan/Plan.js';
import type { Field } from '../schema/Field.js';
import { comparePairs } from '../types/Descriptor.js';
import type { Subject } from './compilePlan.js';

/** A value that a document may have. */
export interface Anchor {
  /** Equal for anchors whose `valuesOf` does the same. */
  source: string;
  valuesOf(subject: Subject): Iterable<string>;
  value: string;
}

/**
 * Values of which every match of `plan` has at least one, if there are such. Of several clauses that are all required,
 * it takes the one whose values the fewest other queries crowd. Dates are no anchors in a plan that `followsClock`.
 */
export function anchorsOf(
  plan: Plan,
  crowdAt: (anchor: Anchor) => number,
  followsClock: boolean,
): Anchor[] | undefined {
  switch (plan.kind) {
    case 'none':
      return followsClock ? undefined : [];
    case 'term':
      return termAnchors(plan.field, [plan.term]);
    case 'phrase':
      return termAnchors(plan.field, plan.slots[0].terms);
    case 'constant':
      return plan.condition.kind === 'spans' && followsClock ? undefined : conditionAnchors(plan.condition);
    case 'bool': {
      const of = (clause: Plan): Anchor[] | undefined => anchorsOf(clause, crowdAt, followsClock);
      const choices = [...plan.filter, ...plan.must].map(of);
      const optional = plan.minShould > 0 ? plan.should.map(of) : [undefined];
      if (optional.every((anchors) => anchors !== undefined)) choices.push(optional.flat());
      const costOf = (anchors: Anchor[]): number => anchors.reduce((sum, anchor) => sum + 1 + crowdAt(anchor), 0);
      return choices.filter((anchors) => anchors !== undefined).sort((a, b) => costOf(a) - costOf(b))[0];
    }
    default:
      return undefined;
  }
}

function conditionAnchors(condition: Condition): Anchor[] | undefined {
  switch (condition.kind) {
    case 'terms':
      return termAnchors(condition.field, condition.terms);
    case 'whole': {
      const { field, values } = condition;
      return anchors(`whole ${field.name}`, (subject) => subject.strings(field), values);
    }
    case 'spans': {
      const { field, spans } = condition;
      if (spans.some(({ low, high }) => comparePairs(low, high) !== 0)) return undefined;
      const values = spans.map(({ low }) => String(low));
      return anchors(`pairs ${field.name}`, (subject) => subject.pairs(field).map(String), values);
    }
    default:
      return undefined;
  }
}

function termAnchors(field: Field | undefined, terms: readonly string[]): Anchor[] {
  return field === undefined
    ? anchors('id', ({ document }) => [document.id ?? ''], terms)
    : anchors(`terms ${field.name}`, (subject) => subject.positions(field).keys(), terms);
}

function anchors(source: string, valuesOf: Anchor['valuesOf'], values: readonly string[]): Anchor[] {
  return values.map((value) => ({ source, valuesOf, value }));
}
