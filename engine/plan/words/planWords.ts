import type { TypedWord, WordsQuery } from '../../../grammar/Query.js';
import type { Analyzer } from '../../analysis/Analyzer.js';
import type { Language } from '../../language/Language.js';
import { compareCodePoints } from '../../search/Candidate.js';
import { isAnalysed, serves } from '../../types/fieldTypes.js';
import { anyOf, NONE } from '../boolPlan.js';
import type { Plan, WordsField, WordsPlan } from '../Plan.js';
import { isSpelt, type Planning, type Target } from '../Planning.js';
import { planValue } from '../planValues.js';
import type { Form } from './Form.js';
import { formsOf } from './formsOf.js';
import { ungrouped } from './splits.js';
import { Vocabulary } from './Vocabulary.js';

const sharedForms = new WeakMap<WordsQuery['words'], Map<Language, Map<Analyzer, Form[]>>>();

/** For words that several searches of one request will ask for: they get the same forms, and look each up once. */
export function sharingForms(words: TypedWord[]): TypedWord[] {
  sharedForms.set(words, new Map());
  return words;
}

export function planWords(query: WordsQuery, among: Plan, boost: number, planning: Planning): Plan {
  const { text, words: typed } = query;
  const targets = planning.targets(undefined, 1);
  planning.addWords(typed.length);
  planning.addLookups(typed.length - 1, targets.length);
  if (among === NONE) return NONE;

  const fields = fieldsOf(query, targets, planning);
  const valued = planning.context.searchFields ? targets : everyField(planning);
  const values = typed.map((word) => planNumbers(numbersOf(text, word, planning.mapping.language), valued, planning));
  // A word that the analyzers drop is found only by chance, as the start of another or in pieces.
  const isFindable = values.map((plan) => plan !== NONE);
  const isKept = [...isFindable];
  for (const forms of new Set(fields.map((field) => field.forms))) {
    for (const { first, last, likeness } of forms) {
      isFindable.fill(true, first, last + 1);
      if (likeness === 'exact') isKept.fill(true, first, last + 1);
    }
  }
  const tells = typed.map((word, i) => isKept[i] && !isStopWord(text, word, planning.mapping.language));
  const isRequired = [tells, isKept, isFindable].find((choice) => choice.includes(true));
  if (isRequired === undefined) return NONE;
  const words = typed.map((word, i) => ({
    start: word.start,
    text: text.slice(word.start, word.end),
    required: isRequired[i],
    values: values[i],
  }));
  const required = isRequired.filter(Boolean).length;
  const least = Math.min(query.least ?? required, required);
  return {
    kind: 'words',
    words,
    fields,
    least,
    among,
    boost,
    isRead: planning.context.reading === true,
  } satisfies WordsPlan;
}

/** By name, so that members which met their fields in another order still sum a score alike. */
function fieldsOf({ text, words }: WordsQuery, targets: readonly Target[], { mapping }: Planning): WordsField[] {
  const formsBy = sharedForms.get(words)?.get(mapping.language) ?? new Map<Analyzer, Form[]>();
  sharedForms.get(words)?.set(mapping.language, formsBy);
  const fields = new Map<string, WordsField>();
  for (const target of targets) {
    const { field, boost } = target;
    if (field === undefined || !isSpelt(target)) continue;
    const analyzer = isAnalysed(field) ? field.analyzer : mapping.analyzer('keyword');
    const forms = formsBy.get(analyzer) ?? formsOf(text, words, new Vocabulary(analyzer, mapping.language));
    formsBy.set(analyzer, forms);
    fields.set(field.name, { field, boost, forms });
  }
  return [...fields.values()].sort((a, b) => compareCodePoints(a.field.name, b.field.name));
}

function everyField({ mapping }: Planning): Target[] {
  return mapping.fields
    .filter(({ name, indexed }) => indexed && name !== mapping.idField)
    .map((field) => ({ field, boost: 1 }));
}

/** The numbers that a word may stand for: `1.500` is either of two, and so is the 5 of `-5`. `007` is none. */
function numbersOf(text: string, { start, end }: TypedWord, language: Language): string[] {
  const typed = text.slice(start, end).normalize('NFKC');
  if (!/^\p{N}/u.test(typed)) return [];
  const word = /^\d/.test(typed) ? typed : (language.spellings(typed).find((other) => /^\d/.test(other)) ?? typed);
  const numbers = [...new Set([word, ungrouped(word)])].filter((each) => /^(0|[1-9]\d{0,18})(\.\d+)?$/.test(each));
  const isSigned = /(^|\s)[-−]$/.test(text.slice(Math.max(0, start - 2), start));
  return isSigned ? numbers.flatMap((number) => [number, `-${number}`]) : numbers;
}

/** Where one of the numbers is the value of a number field, or the year of a date. */
function planNumbers(numbers: readonly string[], targets: readonly Target[], planning: Planning): Plan {
  if (numbers.length === 0) return NONE;
  const years = /^[12]\d{3}$/.test(numbers[0]) ? [numbers[0]] : [];
  const plans = targets.flatMap((target) => {
    const { field } = target;
    if (field === undefined) return [];
    const literals = serves(field, 'time') ? years : serves(field, 'intervals') ? numbers : [];
    return literals.map((literal) => planValue(target, literal, planning, true));
  });
  planning.addLookups(1, plans.length);
  return anyOf(plans);
}

/** A hyphen or a stop makes it part of a name: `t-shirt`, `a.i`. */
function isStopWord(text: string, { start, end, quoted }: TypedWord, language: Language): boolean {
  const isJoinedOn =
    /[\p{L}\p{N}][\p{Pd}.]$/u.test(text.slice(Math.max(0, start - 2), start)) ||
    /^[\p{Pd}.][\p{L}\p{N}]/u.test(text.slice(end, end + 2));
  return !quoted && !isJoinedOn && language.isStopWord(text.slice(start, end));
}
