import type { Document } from '../../grammar/SearchResult.js';
import { heldWords, Subject } from '../matcher/compilePlan.js';
import type { Plan, WordsPlan } from '../plan/Plan.js';
import { type Form, isCorrection, LIKENESS, widthOf } from '../plan/words/Form.js';
import type { Located } from '../plan/words/locateForms.js';
import { DocumentReader } from '../schema/DocumentReader.js';
import type { Mapping } from '../schema/Mapping.js';

/** The plan less the corrections of words that a document has in a liker form: with `harry`, `marry` is no match. */
export function withoutNeedlessCorrections(plan: Plan, mapping: Mapping, document: Document): Plan {
  if (plan.kind === 'bool') {
    const marking = [...plan.must, ...plan.should];
    const left = marking.map((clause) => withoutNeedlessCorrections(clause, mapping, document));
    if (left.every((clause, i) => clause === marking[i])) return plan;
    return { ...plan, must: left.slice(0, plan.must.length), should: left.slice(plan.must.length) };
  }
  if (plan.kind !== 'words') return plan;
  if (!plan.fields.some(({ forms }) => forms.some(({ likeness }) => isCorrection(likeness)))) return plan;
  const subject = new Subject({ fields: new DocumentReader(mapping).read(document), arrays: [] });
  const likest = heldWords(plan, subject, ({ field }) => subject.positions(field)).map((held) =>
    typeof held === 'object' ? LIKENESS[held.form.likeness] : 0,
  );
  const isNeeded = ({ first, last, likeness }: Form): boolean =>
    !isCorrection(likeness) || likest.slice(first, last + 1).some((held) => held <= LIKENESS[likeness]);
  return { ...plan, fields: plan.fields.map((each) => ({ ...each, forms: each.forms.filter(isNeeded) })) };
}

/** Stop words count only in the order, so they are kept only where they stand beside the word that they were typed by. */
export function withoutStrayStopWords(places: readonly Located[], words: WordsPlan['words']): Located[] {
  const tells = ({ form }: Located): boolean => words.slice(form.first, form.last + 1).some(({ required }) => required);
  const stops = places.filter((place) => !tells(place)).sort((a, b) => a.form.first - b.form.first);
  const kept = places.filter(tells);
  if (stops.length === 0) return kept;
  // An edge is a gap between two typed words, at a gap between two positions.
  const startOf = ({ form, position }: Located): string => `${form.first} ${position}`;
  const endOf = ({ form, position }: Located): string => `${form.last + 1} ${position + widthOf(form)}`;
  const adjoining = (candidates: Located[], near: typeof startOf, far: typeof startOf): Located[] => {
    const edges = new Set(kept.map(far));
    return candidates.filter((stop) => edges.has(near(stop)) && edges.add(far(stop)));
  };
  return [...kept, ...adjoining(stops, startOf, endOf), ...adjoining(stops.toReversed(), endOf, startOf)];
}
