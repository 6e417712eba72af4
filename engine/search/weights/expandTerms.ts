import type { Automaton } from '../../automata/Automaton.js';
import { PrefixAutomaton } from '../../automata/automatonOf.js';
import { WINDOW } from '../../kernels/layout.js';
import type { SearchMemory } from '../../memory/SearchMemory.js';
import type { Condition } from '../../plan/Plan.js';
import { walkTerms } from '../../segment/dictionary/DictionaryWalk.js';
import { successorOf } from '../../segment/dictionary/successorOf.js';
import type { TermGroup } from '../../segment/dictionary/TermGroup.js';
import type { Postings, Segment, Terms } from '../../segment/Segment.js';
import { DocBits } from '../sets/DocBits.js';
import type { DocSet } from '../sets/DocSet.js';
import { TermUnion } from '../sets/TermUnion.js';

type TermCondition = Extract<Condition, { kind: 'terms' | 'automaton' }>;

/** Up to this many terms are opened one by one, and read only where they are needed. */
const MAX_OPEN_TERMS = 8;
const LIST_BYTES = 64;
const LOOKUPS_BETWEEN_PAUSES = 1024;
/** Trying a term may take a pass over all of an automaton for each character, so a large one tries fewer in a step. */
const BYTES_TRIED_BETWEEN_PAUSES = 1 << 22;

/** An automaton serves every segment, and often several fields. */
const chargedBytes = new WeakMap<Automaton, number>();

export function namesTerms(condition: Condition): condition is TermCondition {
  return condition.kind === 'terms' || condition.kind === 'automaton';
}

/**
 * What a condition's terms hold in a segment: a few lists, or else their union. Only a whole query leaves many lists
 * unread: those of many clauses would all come due in one step.
 */
export function* expandTerms(
  segment: Segment,
  condition: TermCondition,
  memory: SearchMemory,
  isWholeQuery: boolean,
): Generator<void, Postings[] | DocSet> {
  const terms = condition.field === undefined ? segment.ids.terms : segment.field(condition.field.name)?.terms;
  if (terms === undefined) return [];
  const group = segment.documentCount <= WINDOW ? groupOfPrefix(terms, condition) : undefined;
  if (group !== undefined) {
    memory.charge(Math.ceil(segment.documentCount / 8), 'query');
    const holders = DocBits.holding([group], segment.documentCount);
    holders.cost = holders.count;
    return holders;
  }
  const lists: Postings[] = [];
  let union: DocBits | undefined;
  const absorb = (): void => {
    union ??= new DocBits(segment.documentCount);
    union.addPostings(lists.splice(0));
  };
  for (const _ of findLists(terms, condition, lists, memory)) {
    if (lists.length > MAX_OPEN_TERMS) absorb();
    yield;
  }
  if (union === undefined && lists.length <= MAX_OPEN_TERMS) return lists;
  memory.charge(Math.ceil(segment.documentCount / 8), 'query');
  if (union === undefined && isWholeQuery && segment.documentCount > WINDOW) {
    memory.charge(LIST_BYTES * lists.length, 'query');
    return new TermUnion(segment.documentCount, lists);
  }
  absorb();
  return union as DocBits;
}

/** In a small segment, walking to each term of a prefix costs more than reading its list. A kernel does both in a step. */
function groupOfPrefix(terms: Terms, condition: TermCondition): TermGroup | undefined {
  const automaton = condition.kind === 'automaton' ? condition.lazy.automaton : undefined;
  if (!(automaton instanceof PrefixAutomaton)) return undefined;
  const successor = successorOf(automaton.prefix);
  if (successor === undefined) return undefined;
  const from = terms.lowerBound(automaton.prefix);
  const to = terms.lowerBound(successor);
  return to - from > MAX_OPEN_TERMS && to - from <= LOOKUPS_BETWEEN_PAUSES ? terms.group([from, to]) : undefined;
}

function* findLists(
  terms: Terms,
  condition: TermCondition,
  lists: Postings[],
  memory: SearchMemory,
): Generator<void, void> {
  if (condition.kind === 'automaton') {
    const { automaton } = condition.lazy;
    const tries = Math.ceil(BYTES_TRIED_BETWEEN_PAUSES / (automaton.bytes ?? 1));
    yield* walkTerms(terms.stream(automaton), (stream) => lists.push(stream.postings()), tries);
    const growth = (automaton.bytes ?? 0) - (chargedBytes.get(automaton) ?? 0);
    if (growth <= 0) return;
    memory.charge(growth, 'query');
    chargedBytes.set(automaton, automaton.bytes as number);
    return;
  }
  for (let i = 0; i < condition.terms.length; i++) {
    const postings = terms.postings(condition.terms[i]);
    if (postings !== undefined) lists.push(postings);
    if (i % LOOKUPS_BETWEEN_PAUSES === LOOKUPS_BETWEEN_PAUSES - 1) yield;
  }
}
