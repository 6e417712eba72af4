import type { Schema } from '../../../engine/schema/Schema.js';
import type { Limits } from '../../../grammar/limits.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { Sample, TextFile } from '../bytes/TextFile.js';

/** One file format. To add one, implement this and list it in `chooseReader.ts`. */
export interface FormatReader {
  /** What `--format` calls it. */
  readonly format: string;
  /** Files with these extensions are taken from a folder. */
  readonly extensions: readonly string[];
  /** Asked in the order of the list, of a file that is not blank. */
  recognizes(sample: Sample, extension: string): boolean;
  /** Works out the file's layout, or throws `BAD_FILE` with the setting that would settle it. */
  open(file: TextFile, sample: Sample, context: ReadContext): Promise<Table>;
}

/** A file whose layout is known. It can be read any number of times. */
export interface Table {
  readonly file: TextFile;
  /** What the format itself knows of the fields. The user's schema wins over it, and it wins over the values. */
  readonly schema?: Schema;
  /** Present where every value is a string whose type has to be read from its spelling. */
  readonly cells?: { delimiter: string; columns: readonly string[] };
  /** Each line of the file is one document, so that its bytes can go to the writer as they are. */
  readonly jsonLines?: boolean;
  /** The rows in order, some at a time. `last` promises that no other reading follows. */
  rows(last: boolean): AsyncIterable<Row[]>;
}

/** `line` counts from 1, and is where the row starts. */
export type Row = GoodRow | { line: number; document?: undefined; problem: string; text: string };

export interface GoodRow {
  line: number;
  document: Document;
  /** The id that the file gives beside the document, as its key or in an export's envelope. */
  id?: string;
  /** The document is not simply what the text says, so that the writer cannot be given the text. */
  altered?: boolean;
}

/** Settings for what a file leaves open. Each has a flag of `calla index`, which messages name. */
export interface ReadOptions {
  /** `jsonl`, `json`, `csv`, `log`, `html` or `hugo`. */
  format?: string;
  encoding?: string;
  /** The dotted path of the array that holds the documents in a JSON object; `.` for the object itself. */
  key?: string;
  /** The documents are the members of a JSON object, and their keys are their ids. */
  keyed?: boolean;
  delimiter?: string;
  /** The line that holds the column names. */
  headerLine?: number;
  /** The column names of a table that has no header. */
  columns?: string[];
  /** False reads quotation marks as ordinary characters. */
  quotes?: boolean;
  /** Lets a row have fewer cells than the header. */
  shortRows?: boolean;
  /** What the links to HTML pages start with. Default `/`. */
  baseUrl?: string;
}

export interface ReadContext extends ReadOptions {
  idField: string;
  /** What the user and the index say of the fields. */
  known: Schema;
  limits: Limits;
  /** Bad rows are set aside, so it is worth reading on past one. */
  skipsBadRows: boolean;
  /** A message given twice is shown once. */
  warn(message: string): void;
}
