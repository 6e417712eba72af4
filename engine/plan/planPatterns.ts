import { autoFuzziness, type FuzzyQuery, type PatternQuery } from '../../grammar/Query.js';
import { parseRegexp } from '../../grammar/regexp/parseRegexp.js';
import { mapWildcardText } from '../../grammar/regexp/parseWildcard.js';
import { LazyPattern, type TermPattern } from '../automata/automatonOf.js';
import { LevenshteinAutomaton } from '../automata/LevenshteinAutomaton.js';
import { describeField, isAnalysed } from '../types/fieldTypes.js';
import { anyOf, constant } from './boolPlan.js';
import { foldPattern } from './foldPattern.js';
import type { Plan } from './Plan.js';
import { folded, isSpelt, type Planning, type Target } from './Planning.js';

export function planPattern(query: PatternQuery | FuzzyQuery, boost: number, planning: Planning): Plan {
  const value = query.value.toWellFormed();
  // Default fields mostly share an analyzer, and can then share an automaton.
  const shared = new Map<unknown, LazyPattern>();
  const plans: Plan[] = [];
  for (const target of planning.targets(query.field, boost)) {
    const { field } = target;
    if (!isSpelt(target)) {
      const problem = `${describeField(field)}, and a ${query.type} query needs text, so it matches nothing.`;
      if (query.field !== undefined) planning.warn(problem);
    } else if (query.type === 'fuzzy') {
      const word = folded(target, value);
      plans.push(planVariants(target, word, query.fuzziness ?? autoFuzziness(word), query.prefixLength));
    } else {
      const folding = isAnalysed(field) ? field.analyzer : undefined;
      const { type } = query;
      const pattern =
        shared.get(folding) ??
        new LazyPattern([type, value, numberOf(folding)], () => termPatternOf(type, value, target));
      shared.set(folding, pattern);
      plans.push(matching(target, pattern));
    }
  }
  return anyOf(plans);
}

function termPatternOf(type: PatternQuery['type'], value: string, target: Target): TermPattern {
  if (type === 'prefix') return { type, value: folded(target, value) };
  if (type === 'wildcard') return { type, value: mapWildcardText(value, (text) => folded(target, text)) };
  const { pattern } = parseRegexp(value);
  return { type, tree: isAnalysed(target.field) ? foldPattern(pattern, target.field.analyzer) : pattern };
}

export function matchingTerms(target: Target, pattern: Exclude<TermPattern, { type: 'regexp' }>): Plan {
  return matching(target, new LazyPattern(pattern, () => pattern));
}

function matching({ field, boost }: Target, lazy: LazyPattern): Plan {
  return constant({ kind: 'automaton', field, lazy }, boost);
}

const numbers = new WeakMap<object, number>();
let lastNumber = 0;

/** Tells apart the analyzers that may fold a pattern. */
function numberOf(analyzer: object | undefined): number {
  if (analyzer === undefined) return 0;
  if (!numbers.has(analyzer)) numbers.set(analyzer, ++lastNumber);
  return numbers.get(analyzer) as number;
}

/** A term and its misspellings, in a target that has terms. */
export function planVariants(target: Target, term: string, fuzziness = 0, prefixLength = 0): Plan {
  const { field, boost } = target;
  if (!isAnalysed(field)) {
    if (fuzziness === 0) return constant({ kind: 'terms', field, terms: [term] }, boost);
    return matchingTerms(target, { type: 'fuzzy', value: term, fuzziness, prefixLength });
  }
  if (fuzziness === 0) return { kind: 'term', field, term, boost };
  const variants = new LevenshteinAutomaton(term, fuzziness, prefixLength);
  const edits = (variant: string): number => variants.edits(variant);
  return { kind: 'fuzzy', field, term, fuzziness, prefixLength, variants, edits, boost };
}
