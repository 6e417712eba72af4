import type { Field, FieldValues } from '../schema/Field.js';
import type { Pair } from '../types/Descriptor.js';
import { isAnalysed } from '../types/fieldTypes.js';
import { TermPositions } from './TermPositions.js';

/** What the matcher needs of a document. One without an id matches no condition on ids. */
export interface MatchableDocument {
  readonly id?: string;
  readonly fields: readonly FieldValues[];
}

/** A document under test. A text field is analysed only if a condition asks about its words. */
export class Subject {
  private readonly values = new Map<string, FieldValues['values']>();
  private analysed: Map<string, TermPositions> | undefined;

  constructor(private readonly document: MatchableDocument) {
    for (const { field, values } of document.fields) this.values.set(field.name, values);
  }

  has(field: Field): boolean {
    return this.values.has(field.name);
  }

  strings(field: Field): readonly string[] {
    return (this.values.get(field.name) ?? []) as readonly string[];
  }

  pairs(field: Field): readonly Pair[] {
    return (this.values.get(field.name) ?? []) as readonly Pair[];
  }

  words(field: Field): TermPositions {
    this.analysed ??= new Map();
    let words = this.analysed.get(field.name);
    if (words === undefined) {
      words = new TermPositions(this.strings(field).map((value) => field.analyzer.runs(value)));
      this.analysed.set(field.name, words);
    }
    return words;
  }

  /** Whether a term of a text or keyword field passes, or with no field, the id. */
  someTerm(field: Field | undefined, passes: (term: string) => boolean): boolean {
    if (field === undefined) return this.document.id !== undefined && passes(this.document.id);
    for (const term of isAnalysed(field) ? this.words(field).terms.keys() : this.strings(field)) {
      if (passes(term)) return true;
    }
    return false;
  }
}
