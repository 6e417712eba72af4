import type { WordsReading } from '../../grammar/CompiledRequest.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { Plan, WordsField, WordsPlan } from '../plan/Plan.js';
import { isCorrection } from '../plan/words/Form.js';
import { DocumentReader } from '../schema/DocumentReader.js';
import type { Field } from '../schema/Field.js';
import type { Mapping } from '../schema/Mapping.js';
import { isAnalysed } from '../types/fieldTypes.js';
import { heldWords, Subject } from './compilePlan.js';

/** The fields in which a plan looks for typed words, and which a stored document lacks. */
export function unstoredFieldsOf(plan: Plan, mapping: Mapping): WordsField[] {
  return typedIn(plan)?.fields.filter(({ field }) => !isInDocument(field, mapping)) ?? [];
}

/**
 * How one match of a plan holds its typed words. All that it tells is in that document. `indexed` gives the terms of one
 * of the `unstoredFieldsOf` the plan, with their positions.
 */
export function readWords(
  plan: Plan,
  mapping: Mapping,
  document: Document,
  indexed: (field: WordsField) => ReadonlyMap<string, readonly number[]>,
): WordsReading | undefined {
  const typed = typedIn(plan);
  if (typed === undefined) return undefined;
  const subject = new Subject({ fields: new DocumentReader(mapping).read(document), arrays: [] });
  const held = heldWords(typed, subject, (each) =>
    isInDocument(each.field, mapping) ? subject.positions(each.field) : indexed(each),
  );
  const reading: WordsReading = { corrections: [], lacking: [] };
  for (const [i, { start, required }] of typed.words.entries()) {
    const found = held[i];
    if (found === undefined && required) reading.lacking.push(start);
    if (typeof found !== 'object' || !isCorrection(found.form.likeness) || !required) continue;
    const [first, last] = [typed.words[found.form.first], typed.words[found.form.last]];
    if (reading.corrections.at(-1)?.start === first.start) continue;
    const to = found.terms.map((term) => asWritten(term, found.field, subject)).join(' ');
    reading.corrections.push({ start: first.start, end: last.start + last.text.length, to });
  }
  return reading;
}

function typedIn(plan: Plan): WordsPlan | undefined {
  return (plan.kind === 'bool' ? plan.must : [plan]).find((clause) => clause.kind === 'words');
}

/** A composite is there if all that fills it is. */
function isInDocument({ name, stored }: Field, mapping: Mapping): boolean {
  const sources = mapping.fields.filter(({ composites }) => composites.includes(name));
  return sources.length > 0 ? sources.every((source) => source.stored) : stored;
}

/** A term has lost its accents, and may be a stem. It still serves better than a word with markup in it. */
function asWritten(term: string, field: Field, subject: Subject): string {
  for (const value of isAnalysed(field) ? subject.strings(field) : []) {
    for (const run of field.analyzer.runs(value)) {
      const token = run.find((each) => each.term === term);
      const written = token && value.slice(token.start, token.end).toLowerCase();
      if (written !== undefined) return /[<&]/.test(written) ? term : written;
    }
  }
  return term;
}
