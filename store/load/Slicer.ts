import { serialize } from 'node:v8';
import { isPlainObject } from '../../grammar/Input.js';
import { toJson } from '../../grammar/toJson.js';

/** A contiguous stretch of a load's input, still as bytes, so that the thread that reads it parses nothing. */
export interface Slice {
  /** Shared memory: a worker reads it in place, and can be given it again. */
  bytes: Uint8Array;
  parts: SlicePart[];
  /** Lines and documents. Each uses up a sequence number, also one that is blank or refused. */
  rows: number;
}

export interface SlicePart {
  /** JSON Lines in UTF-8, or one list from `v8.serialize`: of documents, or of `StoredRow`. */
  format: 'lines' | 'documents' | 'stored';
  start: number;
  end: number;
  file: string | undefined;
  /** The line of the first row, from which the others count up, or that of each. Without a file, places in the input. */
  lines: number | readonly number[];
}

/** A document as an index holds it. It keeps its id and its sequence number. */
export type StoredRow = [id: string, sequence: number, source: string];

const LINE_FEED = 0x0a;
/** Input up to this size is one slice, and is built sooner than a worker could start. */
export const SMALL_INPUT_BYTES = 4 << 20;
/** Room for the row that runs over a slice's end. Pages that are never touched cost nothing. */
const SLACK_BYTES = 1 << 20;
const DOCUMENTS_PER_PART = 256;

export interface SlicerSettings {
  segmentSize: number;
  workers: number;
  expectedBytes: number;
  maxLineBytes: number;
}

/** Cuts input into slices, between rows. `onSlice` holds the input back until there is room for more. */
export class Slicer {
  private readonly spare: Buffer[] = [];
  private buffer: Buffer = Buffer.alloc(0);
  private length = 0;
  private parts: SlicePart[] = [];
  private rows = 0;
  private bytesCut = 0;
  private documentsAdded = 0;

  constructor(
    private readonly settings: SlicerSettings,
    private readonly onSlice: (slice: Slice, isLast: boolean) => Promise<void>,
  ) {}

  async addLines(
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    file: string,
    firstLine: number,
  ): Promise<void> {
    let part: SlicePart | undefined;
    let line = firstLine;
    let openLineBytes = 0;
    for await (const chunk of chunks) {
      let rest = asBuffer(chunk);
      // Enough of this line is here for it to be refused.
      if (openLineBytes > this.settings.maxLineBytes && !rest.includes(LINE_FEED)) continue;
      while (rest.length > 0) {
        const room = Math.max(0, this.target - this.length - 1);
        const end = room < rest.length ? rest.indexOf(LINE_FEED, room) + 1 : 0;
        const piece = end === 0 ? rest : rest.subarray(0, end);
        rest = rest.subarray(piece.length);
        part ??= this.startPart('lines', file, line);
        part.end = this.append(piece);
        const lineFeeds = countLineFeeds(piece);
        openLineBytes =
          lineFeeds === 0 ? openLineBytes + piece.length : piece.length - piece.lastIndexOf(LINE_FEED) - 1;
        line += lineFeeds;
        this.rows += lineFeeds;
        if (end === 0) break;
        part = undefined;
        await this.cut(false);
      }
    }
    if (openLineBytes > 0) this.rows++;
  }

  async addDocuments(documents: readonly unknown[], file?: string, lines?: readonly number[]): Promise<void> {
    for (let start = 0; start < documents.length; start += DOCUMENTS_PER_PART) {
      const some = documents.slice(start, start + DOCUMENTS_PER_PART);
      const places = lines?.slice(start, start + DOCUMENTS_PER_PART) ?? this.documentsAdded + 1;
      const part = this.startPart('documents', lines && file, places);
      part.end = this.append(serializeDocuments(some));
      this.documentsAdded += some.length;
      this.rows += some.length;
      if (this.length >= this.target) await this.cut(false);
    }
  }

  async addStored(rows: readonly StoredRow[]): Promise<void> {
    const part = this.startPart('stored', undefined, 1);
    part.end = this.append(serialize(rows));
    this.rows += rows.length;
    if (this.length >= this.target) await this.cut(false);
  }

  async end(): Promise<void> {
    if (this.length > 0) await this.cut(true);
  }

  /** Takes back the memory of a slice that is no longer needed. */
  recycle({ bytes }: Slice): void {
    this.spare.push(Buffer.from(bytes.buffer));
  }

  /** As many for each worker; 0 if the size of the input is not known. */
  get expectedSlices(): number {
    const { segmentSize, expectedBytes } = this.settings;
    const workers = Math.max(1, this.settings.workers);
    return workers * Math.ceil(expectedBytes / (workers * segmentSize));
  }

  /** Equal slices, if the size of the input is known. Else they grow as it goes on. */
  private get target(): number {
    const { segmentSize, expectedBytes } = this.settings;
    const workers = Math.max(1, this.settings.workers);
    const size = this.bytesCut < expectedBytes ? expectedBytes / this.expectedSlices : this.bytesCut / workers;
    return Math.ceil(Math.min(segmentSize, Math.max(SMALL_INPUT_BYTES, size)));
  }

  private startPart(format: SlicePart['format'], file: string | undefined, lines: SlicePart['lines']): SlicePart {
    const part = { format, start: this.length, end: this.length, file, lines };
    this.parts.push(part);
    return part;
  }

  private append(bytes: Uint8Array): number {
    const end = this.length + bytes.length;
    if (end > this.buffer.length) {
      const size = end > this.target ? 2 * end : this.target;
      const larger = Buffer.from(new SharedArrayBuffer(size + SLACK_BYTES));
      this.buffer.copy(larger, 0, 0, this.length);
      this.buffer = larger;
    }
    // Unlike `set`, this copies into shared memory at full speed.
    this.buffer.fill(bytes, this.length, end);
    this.length = end;
    return end;
  }

  private async cut(isLast: boolean): Promise<void> {
    const slice = { bytes: this.buffer.subarray(0, this.length), parts: this.parts, rows: this.rows };
    this.bytesCut += this.length;
    [this.length, this.rows, this.parts] = [0, 0, []];
    await this.onSlice(slice, isLast);
    const spare = this.spare.pop();
    this.buffer = spare !== undefined && spare.length > this.target ? spare : Buffer.alloc(0);
  }
}

function asBuffer(chunk: Uint8Array | string): Buffer {
  return typeof chunk === 'string' ? Buffer.from(chunk) : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
}

function countLineFeeds(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) count++;
  return count;
}

/** Keeps bigints, dates and vectors. What cannot be cloned, or has its own `toJSON`, goes as JSON would have it. */
function serializeDocuments(documents: readonly unknown[]): Buffer {
  return serialize(documents.map((document) => (isCloneable(document, 0) ? document : viaJson(document))));
}

function isCloneable(value: unknown, depth: number): boolean {
  if (typeof value !== 'object') return typeof value !== 'function' && typeof value !== 'symbol';
  if (value === null || value instanceof Date) return true;
  if (value instanceof Float32Array || value instanceof Float64Array) return true;
  if (depth > 256 || !(Array.isArray(value) || isPlainObject(value))) return false;
  return Object.values(value).every((member) => isCloneable(member, depth + 1));
}

/** What JSON cannot hold becomes null, which is refused in its turn, with its place. */
function viaJson(document: unknown): unknown {
  try {
    return JSON.parse(toJson(document));
  } catch {
    return null;
  }
}
