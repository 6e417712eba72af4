import { LRUCache } from 'lru-cache';
import { CallaError } from '../../grammar/CallaError.js';
import { splitBoost } from '../../grammar/CompiledRequest.js';
import { BadInput, shown } from '../../grammar/Input.js';
import { DEFAULT_LIMITS, type Limits, overLimit, withDefaults } from '../../grammar/limits.js';
import { remedyForName } from '../../grammar/nearestName.js';
import type { Document } from '../../grammar/SearchResult.js';
import { ANALYSIS_VERSION } from '../analysis/Analyzer.js';
import type { Pipeline } from '../analysis/Pipeline.js';
import type { Language } from '../language/Language.js';
import { NO_PLUGINS, type Plugins } from '../plugins/Plugins.js';
import type { FieldType } from '../types/Descriptor.js';
import { isAnalysed } from '../types/fieldTypes.js';
import { splitTwin, twinName } from '../types/twins.js';
import { atPath, checkSchema } from './checkSchema.js';
import { defaultFieldWarnings } from './defaultFieldWarnings.js';
import { DESCEND, hasMembers, rewriteDocument } from './dottedNames.js';
import type { Field } from './Field.js';
import { FieldFactory, type SchemaField } from './FieldFactory.js';
import { FieldList } from './FieldList.js';
import { HiddenFields, type Sources } from './HiddenFields.js';
import { inlineFiles } from './inlineFiles.js';
import type { Schema } from './Schema.js';
import { mergeSchemas, refuseReindexing } from './schemaChanges.js';

export interface MappingOptions {
  plugins?: Plugins;
  limits?: Partial<Limits>;
  /** That of the index whose schema this is. Default: the newest. */
  analysisVersion?: number;
  /** Default: unless the analysis is version 1, which ran the objects of an array together. */
  keepsElements?: boolean;
  /** By a field's name, those that something other than Calla copies into it. */
  copies?: ReadonlyMap<string, readonly string[]>;
}

/** How a mapping came from a `wider` one, by hiding the `given` names. */
interface Hiding {
  readonly wider: Mapping;
  readonly given: readonly string[];
  /** With the fields that are made from them. */
  readonly hidden: HiddenFields;
}

/** Each token may hide other fields, so the latest narrowed mappings are kept, up to a number of fields in all. */
const narrowed = new LRUCache<string, Mapping>({
  maxSize: 1 << 16,
  sizeCalculation: (mapping, key) => mapping.whole.fieldCount + key.length,
});
let mappingsMade = 0;

export interface DefaultField {
  readonly field: SchemaField;
  readonly boost: number;
}

/** What a mapping shares with those that grow from it by dynamic fields. */
interface Base {
  readonly schema: Schema;
  readonly plugins: Plugins;
  readonly limits: Limits;
  readonly analysisVersion: number;
  readonly keepsElements: boolean;
  readonly factory: FieldFactory;
  readonly virtualFields: readonly SchemaField[];
  readonly embeddedFields: readonly SchemaField[];
  readonly copies?: MappingOptions['copies'];
  readonly hiding?: Hiding;
}

/** A schema made ready for use. It never changes: a document with new fields gives a new mapping. */
export class Mapping {
  readonly idField: string;
  readonly dynamic: boolean;
  /** `dynamic: "any"`. */
  readonly takesAny: boolean;
  readonly language: Language;
  readonly analysisVersion: number;
  readonly limits: Limits;
  readonly plugins: Plugins;
  readonly factory: FieldFactory;
  readonly virtualFields: readonly SchemaField[];
  // Whatever takes time in step with the number of fields is worked out when it is first asked for.
  private knownFields?: readonly SchemaField[];
  private knownVectors?: readonly SchemaField[];
  private knownSchema?: Schema;
  private knownDefaults?: readonly DefaultField[];
  private knownWarnings?: readonly string[];
  private readonly number = mappingsMade++;

  private constructor(
    private readonly base: Base,
    private readonly list: FieldList,
    private readonly hasIntegers: boolean,
  ) {
    this.idField = base.schema.id ?? 'id';
    this.dynamic = base.schema.dynamic !== false;
    this.takesAny = base.schema.dynamic === 'any';
    this.language = base.factory.language;
    this.analysisVersion = base.analysisVersion;
    this.limits = base.limits;
    this.plugins = base.plugins;
    this.factory = base.factory;
    this.virtualFields = base.virtualFields;
  }

  /** Throws `BAD_SCHEMA`, or `MISSING_PLUGIN` for a name that nothing supplies. */
  static of(given: Schema = {}, options: MappingOptions = {}): Mapping {
    const { plugins = NO_PLUGINS, analysisVersion = ANALYSIS_VERSION, keepsElements = analysisVersion > 1 } = options;
    const limits = withDefaults(DEFAULT_LIMITS, options.limits);
    const schema = inlineFiles(checkSchema(given));
    const definitions = Object.entries(schema.fields ?? {});
    if (definitions.length > limits.fields) {
      throw overLimit(limits, 'fields', `A schema of ${definitions.length} fields`);
    }
    const factory = new FieldFactory(schema, plugins, analysisVersion);
    const fields = definitions.map(([name, definition], ordinal) => factory.make(name, definition, ordinal));
    const virtualFields = fields.filter(({ definition }) => definition.constant !== undefined);
    const embeddedFields = fields.filter(({ definition }) => definition.embedder !== undefined);
    const { copies } = options;
    const base = {
      schema,
      plugins,
      limits,
      analysisVersion,
      keepsElements,
      factory,
      virtualFields,
      embeddedFields,
      copies,
    };
    const mapping = new Mapping(base, FieldList.of([]), false).with(fields);
    mapping.checkNames();
    return mapping;
  }

  field(name: string): SchemaField | undefined {
    return this.list.get(name);
  }

  /** Whether the objects of an array are indexed one by one as well. */
  get keepsElements(): boolean {
    return this.base.keepsElements;
  }

  /** Whether a field keeps its numbers, dates and so on in twins. */
  isMixed(field: Field | undefined): boolean {
    return this.takesAny && isAnalysed(field) && field.column;
  }

  twin({ name }: Field, type: FieldType): SchemaField | undefined {
    const twin = this.field(twinName(name, type));
    return twin?.type === type ? twin : undefined;
  }

  /** The name of the mixed field of which this one is a twin, if it is. `added` are fields that it is about to get. */
  ownerOf(field: Field | undefined, added?: ReadonlyMap<string, Field>): string | undefined {
    if (!this.takesAny || field === undefined || isAnalysed(field)) return undefined;
    const twin = splitTwin(field.name);
    return twin?.type === field.type && this.isMixed(this.field(twin.base) ?? added?.get(twin.base))
      ? twin.base
      : undefined;
  }

  /** The vector fields that name an embedder. */
  get embeddedFields(): readonly SchemaField[] {
    return this.base.embeddedFields;
  }

  get fieldCount(): number {
    return this.list.size;
  }

  get fields(): readonly SchemaField[] {
    this.knownFields ??= this.list.toArray();
    return this.knownFields;
  }

  get vectorFields(): readonly SchemaField[] {
    this.knownVectors ??= this.fields.filter(({ space }) => space !== undefined);
    return this.knownVectors;
  }

  /** The fields whose values a stored document lacks. Composite and virtual fields can be made again, and vectors are kept. */
  get unstoredFields(): SchemaField[] {
    return this.fields.filter(
      ({ stored, space, definition }) => !stored && !space && !definition.from && definition.constant == null,
    );
  }

  /** JSON from which `Mapping.of` makes this mapping again: dynamic fields are in it, and files are inlined. */
  get schema(): Schema {
    this.knownSchema ??= {
      ...this.base.schema,
      fields: Object.fromEntries(this.fields.map(({ name, definition }) => [name, definition])),
    };
    return this.knownSchema;
  }

  /** Leaves out a named field that no document has brought yet. */
  get defaultFields(): readonly DefaultField[] {
    this.knownDefaults ??=
      this.base.schema.defaultFields?.flatMap((name) => this.boosted(name) ?? []) ??
      this.fields
        .filter((field) => isAnalysed(field) && field.indexed && field.name !== this.idField)
        .map((field) => ({ field, boost: 1 }));
    return this.knownDefaults;
  }

  /** What a search of the default fields is told of the names that they leave out. */
  get defaultFieldWarnings(): readonly string[] {
    this.knownWarnings ??= defaultFieldWarnings(
      this.base.schema.defaultFields?.filter((name) => !this.boosted(name)) ?? [],
      this,
    );
    return this.knownWarnings;
  }

  /** The analyzer that a query names. Throws `BAD_QUERY` if there is none. */
  analyzer(name: string): Pipeline {
    const { analyzers } = this.factory;
    if (analyzers.names.includes(name)) return atPath(`The analyzer ${name}`, () => analyzers.get(name));
    throw new CallaError('BAD_QUERY', `There is no analyzer ${shown(name)}. ${choices(name, analyzers.names)}`);
  }

  /** This mapping and the fields that `factory` made for it, whose ordinals count from `fieldCount`. */
  with(added: readonly SchemaField[]): Mapping {
    const hasIntegers = this.hasIntegers || added.some(({ type }) => type === 'integer');
    return new Mapping(this.base, this.list.with(added), hasIntegers);
  }

  /** For reading only: this mapping as if it had never had these fields, nor those inside them or made from them. */
  without(names: readonly string[]): Mapping {
    const key = JSON.stringify([this.number, names]);
    const mapping = narrowed.get(key) ?? this.hide(names);
    narrowed.set(key, mapping);
    return mapping;
  }

  /** Present on a mapping that `without` made. */
  get hiding(): Hiding | undefined {
    return this.base.hiding;
  }

  /** The mapping of the index itself, from which nothing is hidden. */
  get whole(): Mapping {
    return this.hiding?.wider.whole ?? this;
  }

  /** The arguments of `without` that lead here from the whole mapping. */
  get hidings(): (readonly string[])[] {
    return this.hiding ? [...this.hiding.wider.hidings, this.hiding.given] : [];
  }

  hides(name: string): boolean {
    return this.hiding !== undefined && (this.hiding.hidden.has(name) || this.hiding.wider.hides(name));
  }

  /** A document of the whole mapping, less what this one hides. */
  withoutHidden(document: Document): Document {
    return this.hiding?.hidden.removeFrom(this.hiding.wider.withoutHidden(document)) ?? document;
  }

  /** Undefined for a field that has only its own values. */
  sourcesOf({ name, definition: { from, except } }: SchemaField): Sources | undefined {
    const sources = from ?? this.base.copies?.get(name);
    return sources && { from: sources, except };
  }

  /** Adds fields and analyzers, and replaces other settings. Refuses a change that would need reindexing. */
  update(changes: Schema): Mapping {
    const next = Mapping.of(mergeSchemas(this.schema, checkSchema(changes)), this.base);
    refuseReindexing(this, next);
    return next;
  }

  /** A stored document as the library gives it back: integers past 2^53 are bigints. */
  revive(source: string): Document {
    const { hiding } = this.base;
    if (hiding !== undefined) return hiding.hidden.removeFrom(hiding.wider.revive(source));
    const document: Document = JSON.parse(source);
    if (!this.hasIntegers || !/"-?\d{16,19}"/.test(source)) return document;
    return rewriteDocument(document, (name, value) => {
      if (typeof value !== 'string') return hasMembers(value) ? DESCEND : value;
      const isInteger = this.field(name)?.type === 'integer' && /^-?\d+$/.test(value);
      return isInteger && !Number.isSafeInteger(Number(value)) ? BigInt(value) : value;
    });
  }

  private hide(given: readonly string[]): Mapping {
    const hidden = new HiddenFields(given).among(
      this.whole.fields.map((field) => ({ name: field.name, type: field.type, ...this.sourcesOf(field) })),
    );
    const isShown = (name: string): boolean => !hidden.has(name);
    const fields = this.fields
      .filter(({ name }) => isShown(name))
      .map((field, ordinal) => ({
        ...field,
        ordinal,
        definition: hidden.censor(field.definition),
        composites: field.composites.filter(isShown),
      }));
    const { defaultFields, nested, ...settings } = this.base.schema;
    const schema = {
      ...settings,
      ...(defaultFields && { defaultFields: defaultFields.filter((name) => isShown(splitBoost(name).name)) }),
      ...(nested && { nested: nested.filter(isShown) }),
    };
    const virtualFields = fields.filter(({ definition }) => definition.constant !== undefined);
    const base = { ...this.base, schema, virtualFields, hiding: { wider: this, given, hidden } };
    return new Mapping(base, FieldList.of([]), false).with(fields);
  }

  private boosted(given: string): DefaultField | undefined {
    const { name, boost } = this.field(given) ? { name: given, boost: 1 } : splitBoost(given);
    const field = this.field(name);
    return field && { field, boost };
  }

  private checkNames(): void {
    atPath('schema.defaultFields', () => {
      const unknown = this.base.schema.defaultFields?.find((name) => !this.boosted(name));
      if (unknown === undefined || this.dynamic) return;
      const names = this.fields.map(({ name }) => name);
      throw new BadInput(`names ${shown(unknown)}, which is not a field. ${choices(splitBoost(unknown).name, names)}`);
    });
    atPath(`schema.fields.${this.idField}`, () => {
      if (this.field(this.idField)?.definition.constant === undefined) return;
      throw new BadInput('is the id, which cannot be the same in every document. Remove "constant".');
    });
  }
}

function choices(name: string, names: readonly string[]): string {
  return remedyForName(name, names, `Use one of: ${names.slice(0, 50).join(', ')}.`);
}
