import type { Condition, Plan } from '../../plan/Plan.js';

/** A longer key is hashed, so that a list of ids is not kept as text. */
const MAX_PLAIN_LENGTH = 80;

/**
 * Plans with one key match the same documents of any segment. A plan has its words analysed and its dates resolved,
 * so analyzers, synonyms, time zones and `now` are all in it. Boosts are left out.
 */
export function filterKey(plan: Plan): string {
  const text = JSON.stringify(essenceOf(plan));
  return text.length <= MAX_PLAIN_LENGTH
    ? text
    : process.getBuiltinModule('node:crypto').hash('sha256', text, 'base64');
}

function essenceOf(plan: Plan): unknown[] {
  switch (plan.kind) {
    case 'none':
      return [plan.kind];
    case 'term':
      return [plan.kind, plan.field.name, plan.term];
    case 'phrase':
      return [plan.kind, plan.field.name, plan.slots, plan.slop];
    case 'fuzzy':
      return [plan.kind, plan.field.name, plan.term, plan.fuzziness, plan.prefixLength];
    case 'words':
      // Its forms are partly functions, so no other plan can be known to equal it.
      return [plan.kind, crypto.randomUUID()];
    case 'constant':
      return [plan.condition.kind, ...operandsOf(plan.condition)];
    case 'bool': {
      const lists = [plan.must, plan.filter, plan.should, plan.mustNot];
      return [plan.kind, plan.minShould, lists.map((clauses) => clauses.map(essenceOf))];
    }
  }
}

function operandsOf(condition: Condition): unknown[] {
  switch (condition.kind) {
    case 'all':
      return [];
    case 'exists':
      return [condition.field.name];
    case 'terms':
      return [condition.field?.name, condition.terms];
    case 'automaton':
      return [condition.field?.name, condition.lazy.key];
    case 'whole':
      return [condition.field.name, condition.values];
    case 'spans':
      // As text, since JSON has one `null` for both infinities.
      return [condition.field.name, condition.spans.map(({ low, high }) => `${low} ${high}`)];
    case 'contains':
      return [condition.field?.name, condition.text];
    case 'nested':
      return [condition.path, condition.outer, essenceOf(condition.element)];
    case 'written':
      return [condition.sequences];
    case 'geo':
      return [condition.field.name, { ...condition.query, boost: undefined }];
  }
}
