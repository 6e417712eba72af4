import type { Plan, WordsPlan } from '../../../engine/plan/Plan.js';
import type { Form, TermChoice } from '../../../engine/plan/words/Form.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { isAnalysed } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { ClusterField } from '../layout/Layout.js';
import type { PointInTime } from '../PointInTime.js';
import { termIn } from '../query/conditionQuery.js';
import { MOST_LISTED, prefixOf, type Wanted } from './ClusterDictionary.js';
import { type Source, sequenceQuery } from './Source.js';

/** A form in one field, before its dictionary has been asked. */
interface Sought extends Omit<Source, 'slots'> {
  wanted: Wanted[];
}

/** The typed words anywhere in a plan, those that others depend on first. */
export function wordsIn(plan: Plan): WordsPlan[] {
  if (plan.kind === 'words') return [...wordsIn(plan.among), plan];
  return plan.kind === 'bool' ? [plan.must, plan.should, plan.filter, plan.mustNot].flat().flatMap(wordsIn) : [];
}

/** The forms that an index has the terms for, in the order of the plan. */
export async function findSources(
  plan: WordsPlan,
  point: PointInTime,
  warn: (message: string) => void,
  deadline: Deadline,
): Promise<Source[]> {
  const { dictionary, layout, index } = point;
  const warnOfBound = ({ form }: Pick<Source, 'form'>): void =>
    warn(
      `Some matches may be missing: ${JSON.stringify(plan.words[form.first].text)} could be too many different words ` +
        `for the OpenSearch member "${index.name}" to list. Type more of it.`,
    );

  const all = soughtIn(plan, point);
  // Most sequences have a piece that no document holds, and then their patterns need no walk.
  const leading = ({ wanted }: Sought) => wanted.filter(({ choice }) => wanted.length === 1 || 'terms' in choice);
  const first = await dictionary.list(all.flatMap(leading), deadline);
  const possible = all.filter((sought) =>
    leading(sought).every((one) => !('terms' in one.choice) || first(one).terms.length > 0),
  );
  const listingOf = await dictionary.list(
    possible.flatMap(({ wanted }) => wanted),
    deadline,
  );

  const sources: Source[] = [];
  const openEnded: Source[] = [];
  for (const { wanted, ...sought } of possible) {
    const { form, place } = sought;
    const listings = wanted.map(listingOf);
    const slots = form.slots.map(({ choice, offset }, i) => ({
      terms: listings[i].terms,
      prefix: prefixOf(choice),
      offset,
    }));
    const isCut = (i: number): boolean => !listings[i].isWhole && !wanted[i].onlyRanks;
    if (slots.some(({ prefix }, i) => prefix === undefined && isCut(i))) warnOfBound(sought);
    if (slots.some(({ terms }) => terms.length === 0)) continue;
    if (slots.length > 1 && place.text?.positions === false) {
      warn(
        `OpenSearch keeps no positions of "${sought.field.name}", so words written apart are not found there as one.`,
      );
      continue;
    }
    sources.push({ ...sought, slots });
    if (slots.length > 1 && isCut(slots.length - 1)) openEnded.push({ ...sought, slots });
  }
  const endings = openEnded.map((source) => sequenceQuery(source, layout));
  if (endings.length > 0 && (await dictionary.widestEnding(endings, deadline)) > MOST_LISTED) warnOfBound(openEnded[0]);
  return sources;
}

function soughtIn({ words, fields }: WordsPlan, { layout }: PointInTime): Sought[] {
  return fields.flatMap(({ field, forms }, number) => {
    const place = layout.field(field.name) as ClusterField;
    if (place.termless) {
      throw new CallaError(
        'UNSUPPORTED',
        `OpenSearch keeps no terms of "${field.name}" for "q" to search. Leave it out of searchFields.`,
      );
    }
    const asHeld = (choice: TermChoice): TermChoice =>
      'terms' in choice ? { terms: choice.terms.map((term) => termIn(place, term)) } : choice;
    const completions = forms.filter(({ likeness }) => likeness === 'completion');
    const onlyRanks = (form: Form): boolean =>
      !words.slice(form.first, form.last + 1).some(({ required }) => required) ||
      (form.likeness === 'inflection' && completions.some((completion) => takesIn(completion, form)));
    return forms
      .filter(({ slots }) => slots.length === 1 || isAnalysed(field))
      .map((form) => {
        const wanted = form.slots.map(({ choice }) => ({
          path: place.path,
          choice: asHeld(choice),
          onlyRanks: onlyRanks(form),
        }));
        return { form, field, number, place, wanted };
      });
  });
}

/** Whether a completion stands for the same words as another form, and for every term that it does. */
function takesIn(completion: Form, { first, last, slots }: Form): boolean {
  if (completion.first !== first || completion.last !== last || completion.slots.length + slots.length > 2)
    return false;
  const [prefix, [{ choice }]] = [prefixOf(completion.slots[0].choice), slots];
  return (
    prefix !== undefined &&
    'pattern' in choice &&
    choice.pattern.type === 'prefix' &&
    choice.pattern.value.startsWith(prefix)
  );
}
