import type { Document } from '../../grammar/SearchResult.js';
import type { GoodRow } from './readers/FormatReader.js';

/** The id field of an index whose ids are all generated: no document is expected to have it. */
export const NO_ID_FIELD = '_generated';
/** Where a file's id goes when the document has another value in the id field. */
export const OUTER_ID_FIELD = '_id';

const ID_NAME = /^_?id$/i;
/** A column that is distinct for so many rows is taken to be so throughout. */
const ROWS_COMPARED = 50_000;

/** Puts the ids that a file gives beside its documents into them, and looks out for a column that could be the id. */
export class RowIds {
  /** The line of the first document whose own id field differs from the id beside it. */
  conflict: string | undefined;
  private readonly field: string;
  private candidate: { name: string; values: Set<unknown> } | undefined;
  private rows = 0;

  constructor(private readonly idField: string) {
    this.field = idField === NO_ID_FIELD ? 'id' : idField;
  }

  documentOf({ document, id, line }: GoodRow, file: string): Document {
    if (id === undefined) return document;
    const { field } = this;
    const own = Object.hasOwn(document, field) ? (document[field] ?? undefined) : undefined;
    if (own === undefined && !field.includes('.')) return Object.assign({ [field]: id, ...document }, { [field]: id });
    if (typeof own !== 'object' && String(own) === id) return document;
    this.conflict ??= `${file} line ${line}`;
    return { [OUTER_ID_FIELD]: id, ...document };
  }

  survey(document: Document): void {
    if (this.rows === 0) {
      const name = Object.keys(document).find((key) => ID_NAME.test(key));
      this.candidate = name === undefined ? undefined : { name, values: new Set() };
    }
    if (++this.rows > ROWS_COMPARED || !this.candidate) return;
    const { name, values } = this.candidate;
    const value = document[name];
    if (value === undefined || typeof value === 'object' || values.has(value)) this.candidate = undefined;
    else values.add(value);
  }

  /** A column named like an id, with another value in every row. */
  get likelyId(): string | undefined {
    return this.idField === NO_ID_FIELD ? undefined : this.candidate?.name;
  }
}
