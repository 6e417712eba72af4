/** A contiguous stretch of a load's input, still as bytes, so that the thread that reads it parses nothing. */
export interface Slice {
  /** Shared memory: a worker reads it in place, and can be given it again. */
  bytes: Uint8Array;
  parts: SlicePart[];
  /** Lines and documents. Each uses up a sequence number, also one that is blank or refused. */
  rows: number;
}

export interface SlicePart {
  /** JSON Lines in UTF-8, or one list of documents from `v8.serialize`. */
  format: 'lines' | 'documents';
  start: number;
  end: number;
  file: string | undefined;
  /** The line of the first row, from which the others count up, or that of each. Without a file, places in the input. */
  lines: number | readonly number[];
}
