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
    unstored === undefined || isInDocument(each.field, mapping) ? subject.positions(each.field) : unstored(each),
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
