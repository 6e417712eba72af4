import type { Form } from '../../../engine/plan/words/Form.js';
import type { Field } from '../../../engine/schema/Field.js';
import type { ClusterField, Layout } from '../layout/Layout.js';
import { TERM_ANALYZER, termText } from '../layout/termText.js';
import { anyOf, patternQuery } from '../query/conditionQuery.js';
import { phraseQuery } from '../query/phraseQuery.js';
import type { Dsl } from '../replies.js';
import { MOST_LISTED } from './ClusterDictionary.js';

/** A form in one field, narrowed to the terms that the field has. */
export interface Source {
  readonly form: Form;
  readonly field: Field;
  /** Its field's place among those of the plan. */
  readonly number: number;
  readonly place: ClusterField;
  readonly slots: readonly Slot[];
}

export interface Slot {
  /** Never empty. With a `prefix`, they may be only the first few. */
  readonly terms: readonly string[];
  /** Only in a last slot. */
  readonly prefix?: string;
  readonly offset: number;
}

/** Matches the documents that hold any of the sources, in as few clauses as may be. */
export function holdersQuery(sources: readonly Source[], layout: Layout): Dsl {
  const termsByPath = new Map<string, Set<string>>();
  const others = new Map<string, Dsl>();
  for (const source of sources) {
    const { path } = source.place;
    const [{ terms, prefix }] = source.slots;
    if (source.slots.length === 1 && prefix === undefined) {
      const known = termsByPath.get(path) ?? new Set();
      for (const term of terms) known.add(term);
      termsByPath.set(path, known);
    } else {
      const query =
        prefix === undefined ? sequenceQuery(source, layout) : patternQuery(path, { type: 'prefix', value: prefix });
      others.set(JSON.stringify(query), query);
    }
  }
  const listed = Array.from(termsByPath, ([path, [...terms]]) =>
    terms.length === 1 ? { term: { [path]: terms[0] } } : { terms: { [path]: terms } },
  );
  return anyOf([...listed, ...others.values()]);
}

/** Matches two slots or more, side by side. A prefix at the end stands for its first `expansions` terms. */
export function sequenceQuery(
  { field, place: { path }, slots }: Pick<Source, 'field' | 'place' | 'slots'>,
  layout: Layout,
  { slop = 0, expansions = MOST_LISTED } = {},
): Dsl {
  const { prefix } = slots[slots.length - 1];
  if (prefix === undefined) return phraseQuery({ field, slots, slop }, layout, () => {});
  const choices = slots.map(({ terms }, i) => (i < slots.length - 1 ? terms : [prefix]));
  const opening = (query: string, analyzer: string): Dsl => ({
    match_phrase_prefix: { [path]: { query, analyzer, slop, max_expansions: expansions } },
  });
  if (layout.kind === 'home') {
    const tokens = choices.flatMap((terms, position) => terms.map((term) => ({ term, position })));
    return opening(termText(tokens), TERM_ANALYZER);
  }
  const texts = choices.reduce((starts, terms) => starts.flatMap((start) => terms.map((term) => `${start} ${term}`)));
  return anyOf(texts.map((text) => opening(text, 'whitespace')));
}
