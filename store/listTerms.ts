import { setImmediate } from 'node:timers/promises';
import { type Automaton, accepts } from '../engine/automata/Automaton.js';
import { automatonOf } from '../engine/automata/automatonOf.js';
import type { TermRange } from '../engine/automata/RangeAutomaton.js';
import { TermMerger } from '../engine/segment/dictionary/TermMerger.js';
import type { Segment, SegmentView, Terms } from '../engine/segment/Segment.js';
import type { FieldType } from '../engine/types/Descriptor.js';
import { serves } from '../engine/types/fieldTypes.js';
import { CallaError } from '../grammar/CallaError.js';
import { remedyForName } from '../grammar/nearestName.js';
import type { OptionNames } from '../grammar/unknownOptions.js';
import type { IndexSnapshot } from './IndexSnapshot.js';

/** Which terms to walk: those that meet every condition given. Terms are compared as indexed, by code point. */
export interface TermFilter extends TermRange {
  prefix?: string;
  /** `*` is any run of characters and `?` is one. */
  wildcard?: string;
  automaton?: Automaton;
}

export const TERM_FILTER: OptionNames<TermFilter> = {
  prefix: 0,
  wildcard: 0,
  automaton: 0,
  gt: 0,
  gte: 0,
  lt: 0,
  lte: 0,
};

export interface TermCount {
  term: string;
  /** Live documents that hold it. Never 0. */
  documents: number;
}

const TERMS_PER_TURN = 1024;

/** Holds one snapshot from the first step until the walk ends or is broken off. */
export async function* listTerms(
  pin: () => IndexSnapshot,
  field: string,
  filter: TermFilter,
): AsyncGenerator<TermCount, void> {
  const snapshot = pin();
  try {
    checkHasTerms(field, new Map(snapshot.mapping.fields.map(({ name, type }) => [name, type])));
    let count = 0;
    for (const term of termsIn(snapshot.views, field, filter)) {
      yield term;
      if (++count % TERMS_PER_TURN === 0) await setImmediate();
    }
  } finally {
    snapshot.release();
  }
}

export function* termsIn(views: readonly SegmentView[], field: string, filter: TermFilter): Generator<TermCount, void> {
  const [leading, ...others] = automataOf(filter);
  const dictionaries = views.map(({ segment }) => termsOf(segment, field));
  for (const union = new TermMerger(dictionaries, leading); union.next(); ) {
    const term = union.holders[0].stream.term();
    if (!others.every((automaton) => accepts(automaton, term))) continue;
    let documents = 0;
    for (const { index, stream } of union.holders) documents += stream.postings().liveCount(views[index].deletions);
    if (documents > 0) yield { term, documents };
  }
}

export function termsOf(segment: Segment, field: string): Terms | undefined {
  return field === '_id' ? segment.ids.terms : segment.field(field)?.terms;
}

export function checkHasTerms(field: string, types: ReadonlyMap<string, FieldType>): void {
  const type = field === '_id' ? 'keyword' : types.get(field);
  if (type !== undefined && serves({ type }, 'spelling')) return;
  if (type !== undefined) {
    throw new CallaError(
      'BAD_QUERY',
      `"${field}" is a ${type} field, which has no terms. Use a facet to list its values.`,
    );
  }
  const remedy = remedyForName(String(field), types.keys(), 'Check its name.');
  throw new CallaError('NOT_FOUND', `There is no field "${field}". ${remedy}`);
}

function automataOf({ prefix, wildcard, automaton, gt, gte, lt, lte }: TermFilter): Automaton[] {
  const automata = automaton === undefined ? [] : [automaton];
  if (prefix !== undefined) automata.push(automatonOf({ type: 'prefix', value: prefix }));
  if (wildcard !== undefined) automata.push(automatonOf({ type: 'wildcard', value: wildcard }));
  if ((gt ?? gte ?? lt ?? lte) !== undefined) automata.push(automatonOf({ type: 'range', gt, gte, lt, lte }));
  return automata;
}
