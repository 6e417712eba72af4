import type { Explanation } from '../../../grammar/SearchResult.js';
import type { Automaton } from '../../automata/Automaton.js';
import { PrefixAutomaton } from '../../automata/automatonOf.js';
import { WINDOW } from '../../kernels/layout.js';
import type { SearchMemory } from '../../memory/SearchMemory.js';
import type { Condition, ConstantPlan } from '../../plan/Plan.js';
import { walkTerms } from '../../segment/dictionary/DictionaryWalk.js';
import { successorOf } from '../../segment/dictionary/successorOf.js';
import type { TermGroup } from '../../segment/dictionary/TermGroup.js';
import type { Dictionary, DocId, Postings, Segment, Terms } from '../../segment/Segment.js';
import type { PairType, Span } from '../../types/Descriptor.js';
import { TYPES } from '../../types/fieldTypes.js';
import type { SegmentScope } from '../SegmentScope.js';
import { ConstantScorer, type Scorer } from '../scorers/Scorer.js';
import { anyOf } from '../sets/BoolSet.js';
import { columnSet, spanSet } from '../sets/ColumnSet.js';
import { DocBits } from '../sets/DocBits.js';
import { AllDocs, type DocSet, TermSet } from '../sets/DocSet.js';
import { TermUnion } from '../sets/TermUnion.js';
import { WrittenSet } from '../vectors/WrittenSet.js';
import { holdersOf } from '../words/holders.js';
import { type Corpus, Expansion } from './Expansion.js';
import type { Weight } from './Weight.js';

type TermCondition = Extract<Condition, { kind: 'terms' | 'automaton' }>;

/** Up to this many terms are opened one by one, and read only where they are needed. */
const MAX_OPEN_TERMS = 8;
const LIST_BYTES = 64;
const LOOKUPS_BETWEEN_PAUSES = 1024;
/** Trying a term may take a pass over all of an automaton for each character, so a large one tries fewer in a step. */
const BYTES_TRIED_BETWEEN_PAUSES = 1 << 22;

/** An automaton serves every segment, and often several fields. */
const chargedBytes = new WeakMap<Automaton, number>();

export class ConstantWeight implements Weight {
  readonly ceiling: number;
  private readonly terms: Expansion<Postings[] | DocSet> | undefined;

  constructor(
    private readonly plan: ConstantPlan,
    private readonly corpus: Corpus,
    /** For a condition that is more than a look at terms or a column. */
    private readonly find?: Weight['matches'],
  ) {
    const { condition } = plan;
    if (namesTerms(condition))
      this.terms = new Expansion(corpus, (segment) =>
        expand(segment, condition, corpus.deadline.memory, plan === corpus.plan),
      );
    this.ceiling = Math.fround(plan.boost);
  }

  gather(): void {}

  liveCount(index: number): number | undefined {
    const { segment, deletions } = this.corpus.views[index];
    if (this.plan.condition.kind === 'all') return segment.documentCount - deletions.count;
    const lists = this.terms?.get(index);
    return Array.isArray(lists) && lists.length <= 1 ? (lists[0]?.liveCount(deletions) ?? 0) : undefined;
  }

  matches(scope: SegmentScope): DocSet | undefined {
    const { condition } = this.plan;
    if (condition.kind === 'all') return new AllDocs(scope.segment.documentCount);
    if (condition.kind === 'written') return WrittenSet.of(scope.segment, condition.sequences);
    if (namesTerms(condition)) return this.termsSet(scope);
    if (condition.kind === 'nested' || condition.kind === 'contains') return this.find?.(scope);
    const field = scope.segment.field(condition.field.name);
    const column = condition.kind === 'exists' ? (field?.lengths ?? field?.column) : field?.column;
    if (column === undefined) return undefined;
    switch (condition.kind) {
      case 'exists':
        return columnSet(scope, column, -Infinity, Infinity);
      case 'whole':
        return spanSet(scope, column, ordinalSpans(column.dictionary as Dictionary, condition.values));
      case 'spans':
        return spanSet(scope, column, condition.spans, (TYPES[condition.field.type] as PairType).minors);
      case 'geo': {
        const { shape } = condition;
        return columnSet(scope, column, shape.south, shape.north, (lat, lon) => shape.contains({ lat, lon }));
      }
    }
  }

  scorer(scope: SegmentScope): Scorer | undefined {
    const matches = this.matches(scope);
    return matches && new ConstantScorer(matches, this.ceiling);
  }

  explain(scope: SegmentScope, _statistics: unknown, doc: DocId): Explanation | undefined {
    if (!this.matches(scope)?.has(doc)) return undefined;
    const { condition } = this.plan;
    const name =
      condition.kind === 'nested' ? condition.path : 'field' in condition ? condition.field?.name : undefined;
    const what = condition.kind === 'all' ? 'every document' : `a condition on ${name ?? '_id'}`;
    return { value: this.ceiling, description: `${what}, which scores its boost`, details: [] };
  }

  private termsSet(scope: SegmentScope): DocSet | undefined {
    const expansion = this.terms?.get(scope.index);
    if (!Array.isArray(expansion)) return expansion;
    return expansion.length > 0
      ? anyOf(
          scope,
          expansion.map((postings) => new TermSet(scope, postings)),
        )
      : undefined;
  }
}

function namesTerms(condition: Condition): condition is TermCondition {
  return condition.kind === 'terms' || condition.kind === 'automaton';
}

/** Only a whole query leaves its lists unread: those of many clauses would all come due in one step. */
function* expand(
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
    const holders = holdersOf([group], segment.documentCount);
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

function ordinalSpans(dictionary: Dictionary, values: readonly string[]): Span[] {
  const ordinals = new Set(values.map((value) => dictionary.ordinal(value)));
  ordinals.delete(-1);
  return [...ordinals].sort((a, b) => a - b).map((ordinal) => ({ low: [ordinal, 0], high: [ordinal, 0] }));
}
