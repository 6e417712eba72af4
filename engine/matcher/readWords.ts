import type { WordsReading } from '../../grammar/CompiledRequest.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { Plan, WordsPlan } from '../plan/Plan.js';
import { isCorrection } from '../plan/words/Form.js';
import { DocumentReader } from '../schema/DocumentReader.js';
import type { Field } from '../schema/Field.js';
import type { Mapping } from '../schema/Mapping.js';
import { isAnalysed } from '../types/fieldTypes.js';
import { heldWords, Subject } from './compilePlan.js';

/** The terms of a field that the stored document lacks, with their positions, if the index can give them. */
export type Unstored = (field: WordsPlan['fields'][number]) => ReadonlyMap<string, readonly number[]>;

/** How one match of a plan holds its typed words. All that it tells is in that document. */
export function readWords(
  plan: Plan,
  mapping: Mapping,
  document: Document,
  unstored?: Unstored,
): WordsReading | undefined {
  const typed = plan.kind === 'bool' ? plan.must.find((clause) => clause.kind === 'words') : plan;
  if (typed?.kind !== 'words') return undefined;
  const subject = new Subject({ fields: new DocumentReader(mapping).read(document), arrays: [] });
  const held = heldWords(typed, subject, (each) =>
    each.field.stored || unstored === undefined ? subject.positions(each.field) : unstored(each),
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

/** A term has lost its accents, and may be a stem. */
function asWritten(term: string, field: Field, subject: Subject): string {
  for (const value of isAnalysed(field) ? subject.strings(field) : []) {
    for (const run of field.analyzer.runs(value)) {
      const token = run.find((each) => each.term === term);
      if (token !== undefined) return value.slice(token.start, token.end).toLowerCase();
    }
  }
  return term;
}
