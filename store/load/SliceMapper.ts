import { isAscii, isUtf8 } from 'node:buffer';
import { deserialize } from 'node:v8';
import { parseJson } from '../../engine/schema/exactJson.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import { type MappedDocument, mapDocument } from '../../engine/schema/mapDocument.js';
import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import { overLimit } from '../../grammar/limits.js';
import { toJson } from '../../grammar/toJson.js';
import type { Slice, SlicePart, StoredRow } from './Slicer.js';

const LINE_FEED = 0x0a;
const BLOCK_BYTES = 64 << 10;

/** A row of a load that could not be indexed. */
export interface LoadRefusal {
  code: ErrorCode;
  /** Starts with the file and the line. */
  message: string;
  file?: string;
  /** Without a file, the document's place in the input, from 1. */
  line: number;
  /** The row, as JSON. */
  text: string;
}

/** Parses and maps the rows of one slice, in order. */
export class SliceMapper {
  readonly refusals: LoadRefusal[] = [];
  private row = 0;
  private part: SlicePart | undefined;
  private partRow = 0;
  /** The row at hand, if it comes from an index. */
  private stored: { id: string; sequence: number } | undefined;

  constructor(
    public mapping: Mapping,
    private readonly onDocument: (document: MappedDocument, row: number, sequence?: number) => void,
  ) {}

  /** Works a block at a time, and after each yields how many bytes are done. */
  *read({ bytes, parts }: Slice): Generator<number, void> {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (const part of parts) {
      this.part = part;
      this.partRow = this.row;
      const content = buffer.subarray(part.start, part.end);
      if (part.format !== 'lines') {
        if (part.format === 'stored') this.readStored(deserialize(content));
        else this.readDocuments(deserialize(content));
        yield part.end;
        continue;
      }
      for (let start = 0, end = 0; start < content.length; start = end) {
        end = content.indexOf(LINE_FEED, start + BLOCK_BYTES) + 1 || content.length;
        this.readLines(content.subarray(start, end));
        yield part.start + end;
      }
    }
  }

  private readDocuments(documents: readonly unknown[]): void {
    for (const document of documents) {
      this.map(document, undefined);
      this.row++;
    }
  }

  private readStored(rows: readonly StoredRow[]): void {
    for (const [id, sequence, source] of rows) {
      this.stored = { id, sequence };
      this.map(JSON.parse(source), source);
      this.row++;
    }
    this.stored = undefined;
  }

  private readLines(block: Buffer): void {
    const { limits } = this.mapping;
    // Decoding a block at once is much faster, but one wide character would make every line of it wide.
    const text = block.length <= limits.documentBytes && isAscii(block) ? block.toString('latin1') : undefined;
    const isValid = text !== undefined || isUtf8(block);
    for (let start = 0, end = 0; start < block.length; start = end + 1, this.row++) {
      end = text === undefined ? block.indexOf(LINE_FEED, start) : text.indexOf('\n', start);
      if (end < 0) end = block.length;
      if (end - start > limits.documentBytes + 1) {
        const { message } = overLimit(limits, 'documentBytes', `${this.where()}: its size`);
        this.refuse(new CallaError('LIMIT', message), block.toString('utf8', start, start + 200));
      } else if (isValid || isUtf8(block.subarray(start, end))) {
        this.readLine((text?.slice(start, end) ?? block.toString('utf8', start, end)).trim());
      } else {
        this.refuseLine('it is not valid UTF-8. Save the file as UTF-8.', block.toString('utf8', start, end));
      }
    }
  }

  private readLine(json: string): void {
    if (json === '') return;
    let document: unknown;
    try {
      document = parseJson(json);
    } catch (error) {
      this.refuseLine(`it is not JSON (${(error as Error).message}). Write each document whole on one line.`, json);
      return;
    }
    this.map(document, json);
  }

  private map(given: unknown, json: string | undefined): void {
    let mapped: ReturnType<typeof mapDocument>;
    try {
      mapped = mapDocument(this.mapping, given, this.where, { json, id: this.stored?.id });
    } catch (error) {
      if (!(error instanceof CallaError)) throw error;
      this.refuse(error, json ?? toJson(given ?? null));
      return;
    }
    this.mapping = mapped.mapping;
    this.onDocument(mapped.document, this.row, this.stored?.sequence);
  }

  private get line(): number {
    const { lines = 1 } = this.part ?? {};
    return typeof lines === 'number' ? lines + this.row - this.partRow : lines[this.row - this.partRow];
  }

  private readonly where = (): string => {
    if (this.stored !== undefined) return `Document ${JSON.stringify(this.stored.id)}`;
    return this.part?.file === undefined ? `Document ${this.line} of the input` : `${this.part.file} line ${this.line}`;
  };

  private refuseLine(why: string, text: string): void {
    this.refuse(new CallaError('BAD_DOCUMENT', `${this.where()}: ${why}`), text);
  }

  private refuse({ code, message }: CallaError, text: string): void {
    this.refusals.push({ code, message, file: this.part?.file, line: this.line, text });
  }
}
