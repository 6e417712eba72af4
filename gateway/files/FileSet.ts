import { checkSchema } from '../../engine/schema/checkSchema.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { mergeSchemas } from '../../engine/schema/schemaChanges.js';
import { CallaError } from '../../grammar/CallaError.js';
import { DEFAULT_LIMITS, type Limits, withDefaults } from '../../grammar/limits.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { ByteSource } from './bytes/ByteSource.js';
import { type FileInput, findSources } from './bytes/findSources.js';
import { TextFile } from './bytes/TextFile.js';
import type { ConventionOptions } from './columns/Conventions.js';
import { type ColumnPlan, mendJson, planColumns, typeCells } from './columns/planColumns.js';
import { Survey } from './columns/Survey.js';
import { NO_ID_FIELD, OUTER_ID_FIELD, RowIds } from './RowIds.js';
import { chooseReader, pagesOrData, READERS } from './readers/chooseReader.js';
import type { ReadContext, ReadOptions, Row, Table } from './readers/FormatReader.js';

export interface FileOptions extends ReadOptions, ConventionOptions {
  /** What is already decided. The types of the other columns are learned from all their rows. */
  schema?: Schema;
  /** @internal The schema of the index that the files are added to. */
  existing?: Schema;
  /** @internal Fields that are to be embedded, which some row must have. */
  embed?: string[];
  /** The field that holds the ids, which some row must have. With false, ids are generated and `id` is ordinary. */
  id?: string | false;
  limits?: Partial<Limits>;
  /** Takes the rows that cannot be read. Without it, the first one is an error. */
  onBadRow?(row: BadRow): void;
  onProgress?(progress: ReadProgress): void;
  signal?: AbortSignal;
}

export interface BadRow {
  file?: string;
  line?: number;
  /** Names the file and the line too. */
  message: string;
  text?: string;
}

export interface ReadProgress {
  step: 'survey' | 'load';
  bytes: number;
  /** Unknown if one of the inputs is a stream. */
  totalBytes: number | undefined;
}

export interface DocumentBatch {
  file: string;
  documents: Document[];
  /** Where each document starts. */
  lines: number[];
}

/** A whole file whose bytes are the documents, for the writer's workers to parse. */
export interface RawLines {
  file: string;
  chunks: AsyncIterable<Uint8Array>;
}

const MAX_WARNINGS = 100;

/** Files whose formats and column types are known, ready to be read once as documents. */
export class FileSet {
  private readonly warned = new Set<string>();
  private readonly limits: Limits;
  private readonly tables: Table[] = [];
  /** JSON Lines in which the survey found a line that cannot go to the writer as it is. */
  private readonly altered = new Set<Table>();
  /** The user's schema, with the id field that was asked for. */
  private readonly declared: Schema;
  private plan: ColumnPlan = { schema: {}, rules: new Map() };
  /** The rows that have gone to `onBadRow`. */
  skipped = 0;
  /** The sum of the files' sizes, unless one is a stream. */
  readonly totalBytes: number | undefined;

  private constructor(
    private readonly sources: ByteSource[],
    private readonly options: FileOptions,
  ) {
    this.limits = withDefaults(DEFAULT_LIMITS, options.limits);
    const { schema = {}, id } = options;
    this.declared = checkSchema(id === undefined ? schema : { ...schema, id: id === false ? NO_ID_FIELD : id });
    const total = sources.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0);
    this.totalBytes = Number.isNaN(total) ? undefined : total;
  }

  /** Reads the inputs through once, except JSON Lines under a schema that is not dynamic. The caller closes the set. */
  static async open(inputs: readonly FileInput[], options: FileOptions = {}): Promise<FileSet> {
    // Logs lie about in many folders of data, so they are taken only when asked for.
    const extensions = options.format === 'log' ? ['log'] : READERS.flatMap((reader) => reader.extensions);
    const leftOut: string[] = [];
    const sources = pagesOrData(await findSources(inputs, extensions), options.format, (message) =>
      leftOut.push(message),
    );
    const files = new FileSet(sources, options);
    for (const message of leftOut) files.warn(message);
    try {
      await files.openTables();
      await files.survey();
      return files;
    } catch (error) {
      await files.close();
      throw error;
    }
  }

  /** The given schema, and a field for each other column that has a value. */
  get schema(): Schema {
    return this.plan.schema;
  }

  get warnings(): string[] {
    return [...this.warned];
  }

  /** Every document, in order. */
  async *batches(): AsyncGenerator<DocumentBatch> {
    for (const [table, report] of this.inTurn('load')) yield* this.documents(table, report);
  }

  /** As `batches`, but leaves unparsed the files that need nothing done to them. */
  async *parts(): AsyncGenerator<DocumentBatch | RawLines> {
    const altersJson = [...this.plan.rules.values()].some((rule) => rule.altersJson);
    for (const [table, report] of this.inTurn('load')) {
      const isRaw = table.jsonLines && !altersJson && !this.altered.has(table);
      if (isRaw) yield { file: table.file.name, chunks: reporting(table.file.chunks(true), report) };
      else yield* this.documents(table, report);
    }
  }

  async close(): Promise<void> {
    for (const source of this.sources) await source.close?.();
  }

  private readonly warn = (message: string): void => {
    if (this.warned.size < MAX_WARNINGS) this.warned.add(message);
  };

  private async openTables(): Promise<void> {
    const { options } = this;
    const known = mergeSchemas(options.existing ?? {}, this.declared);
    const idField = known.id ?? 'id';
    const skipsBadRows = options.onBadRow !== undefined;
    const context: ReadContext = { ...options, idField, known, skipsBadRows, limits: this.limits, warn: this.warn };
    for (const source of this.sources) {
      const file = new TextFile(source, context);
      const sample = await file.sample();
      if (sample.whole && sample.text.trim() === '') this.warn(`${file.name} is empty.`);
      else this.tables.push(await chooseReader(file, sample, options).open(file, sample, context));
    }
  }

  private async survey(declared = this.declared): Promise<void> {
    const { existing, id, embed = [], onBadRow } = this.options;
    const layers = [...new Set(this.tables.map((table) => table.schema)), existing, declared];
    const known = layers.reduce<Schema>((lower, upper) => mergeSchemas(lower, upper ?? {}), {});
    const survey = new Survey(this.limits, known.dynamic === 'any');
    const idField = known.id ?? 'id';
    const ids = new RowIds(idField);
    const isSurveyed = (table: Table): boolean => !table.jsonLines || known.dynamic !== false;
    for (const [table, report] of this.inTurn('survey')) {
      if (!isSurveyed(table)) continue;
      const place = { file: table.file.name, line: 1, delimiter: table.cells?.delimiter };
      for (const name of table.cells?.columns ?? []) survey.column(name, place);
      for await (const rows of reporting(table.rows(false), report)) {
        for (const row of rows) {
          place.line = row.line;
          if (row.document) {
            const document = ids.documentOf(row, place.file);
            survey.add(document, place);
            ids.survey(document);
          } else if (!onBadRow) this.refuse(table, row);
          if (table.jsonLines && (!row.document || row.altered)) this.altered.add(table);
        }
      }
    }
    if (ids.conflict && declared.id === undefined && idField !== OUTER_ID_FIELD) {
      // A new index can keep both: the file's id as the id, and the documents' own as a field.
      if (!existing) return this.survey({ ...declared, id: OUTER_ID_FIELD });
      const kept = `The first is the id, and the second is stored as "${OUTER_ID_FIELD}"`;
      this.warn(`${ids.conflict}: the document's "${idField}" is not the id that the file gives it. ${kept}.`);
    }
    const demand = async (name: string, purpose: string): Promise<void> => {
      if (survey.columns.has(name)) return;
      const seen = this.tables.every(isSurveyed) ? survey : await this.surveyUntil(name, idField);
      if (seen?.columns.size) seen.requireColumn(name, purpose);
    };
    if (id) await demand(id, 'to take its id from');
    for (const name of embed) await demand(name, 'to embed');
    if (ids.likelyId && !survey.columns.has(idField)) {
      const remedy = `To have a second load replace the rows and not double them, add --id ${ids.likelyId}.`;
      this.warn(`"${ids.likelyId}" looks like an id, but ids were generated. ${remedy}`);
    }
    this.plan = planColumns(survey, known, { ...this.options, skipsBadRows: onBadRow !== undefined }, this.warn);
  }

  /** Reads only as far as a row with the field, which is mostly the first. Undefined if there are too many to tell. */
  private async surveyUntil(name: string, idField: string): Promise<Survey | undefined> {
    const survey = new Survey(this.limits, true);
    const ids = new RowIds(idField);
    for (const [table, report] of this.inTurn('survey')) {
      const file = table.file.name;
      for await (const rows of reporting(table.rows(false), report)) {
        for (const row of rows) {
          if (row.document) survey.add(ids.documentOf(row, file), { file, line: row.line });
          if (survey.columns.has(name)) return survey;
          if (survey.columns.size > this.limits.fields) return undefined;
        }
      }
    }
    return survey;
  }

  private async *documents(table: Table, report: () => void): AsyncGenerator<DocumentBatch> {
    const { rules, schema } = this.plan;
    const ids = new RowIds(schema.id ?? 'id');
    const altersJson = [...rules.values()].some((rule) => rule.altersJson);
    for await (const rows of reporting(table.rows(true), report)) {
      const batch: DocumentBatch = { file: table.file.name, documents: [], lines: [] };
      for (const row of rows) {
        if (!row.document) {
          this.refuse(table, row);
          continue;
        }
        const document = ids.documentOf(row, batch.file);
        if (table.cells) typeCells(document, rules);
        else if (altersJson) mendJson(document, rules, this.limits.documentDepth);
        batch.documents.push(document);
        batch.lines.push(row.line);
      }
      if (batch.documents.length > 0) yield batch;
    }
  }

  private refuse({ file }: Table, { line, problem, text }: Exclude<Row, { document: Document }>): void {
    const message = `${file.name} line ${line}: ${problem}`;
    if (!this.options.onBadRow) throw new CallaError('BAD_DOCUMENT', message);
    this.skipped++;
    this.options.onBadRow({ file: file.name, line, message, text });
  }

  /** Each table, with a function that reports how far the whole step has come and stops it if it was cancelled. */
  private *inTurn(step: ReadProgress['step']): Generator<[Table, () => void]> {
    const { onProgress, signal } = this.options;
    let before = 0;
    for (const table of this.tables) {
      const report = () => {
        if (signal?.aborted) throw new CallaError('CANCELLED', 'Loading was cancelled.');
        onProgress?.({ step, bytes: before + table.file.position, totalBytes: this.totalBytes });
      };
      yield [table, report];
      before += table.file.position;
    }
  }
}

async function* reporting<Item>(items: AsyncIterable<Item>, report: () => void): AsyncGenerator<Item> {
  for await (const item of items) {
    report();
    yield item;
  }
}
