import { CallaError } from '../../grammar/CallaError.js';
import { isRecord, shown } from '../../grammar/Input.js';
import { overLimit } from '../../grammar/limits.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { FieldType } from '../types/Descriptor.js';
import { describeField, dynamicType, isAnalysed, serves, TYPES } from '../types/fieldTypes.js';
import { POINT_KEYS } from '../types/geo.js';
import { twinName, twinTypeOfValue } from '../types/twins.js';
import { compositePoints } from './Composites.js';
import { asJson, isNoValue, valuesAt } from './dottedNames.js';
import type { ArrayValues, FieldValues, IndexedValues, Value } from './Field.js';
import type { SchemaField } from './FieldFactory.js';
import type { Mapping } from './Mapping.js';

/** By a field's ordinal, its place in `fields`. A place left by an earlier document fails the check of its field. */
const places: number[] = [];

const NO_ARRAYS: readonly ArrayValues[] = [];

/** Walks one document, and gathers its values by field. Its errors do not say which document it is. */
export class DocumentReader {
  private readonly found: { field: SchemaField; values: Value[] }[] = [];
  private added: Map<string, SchemaField> | undefined;
  private nameUnits = 0;
  private openLists = 0;
  /** The objects of the outermost arrays that have several. */
  private objects: { path: string; objects: Document[] }[] | undefined;
  /** No more than the bytes of the document's JSON, and no less than a 25th of them. */
  size = 0;
  /** Whether the document can be stored just as it is. */
  verbatim: boolean;
  /** Whether the document has a field of the schema, or any at all if that is dynamic. */
  known: boolean;

  constructor(private readonly mapping: Mapping) {
    this.verbatim = mapping.virtualFields.length === 0;
    this.known = mapping.dynamic;
  }

  read(document: Document): readonly FieldValues[] {
    for (const key of Object.keys(document)) {
      this.size += key.length + 1;
      this.visit(key, document[key], 1, undefined);
    }
    for (const { name, from } of this.mapping.factory.composites.geo) {
      for (const point of compositePoints(name, from, document)) this.feed([name], point);
    }
    for (const field of this.mapping.virtualFields) this.addConstant(field, document);
    // A field's reader gives values of one kind.
    return this.found as FieldValues[];
  }

  /** After `read`: the values once more, element by element. */
  arrays(): readonly ArrayValues[] {
    if (this.objects === undefined || !this.mapping.keepsElements) return NO_ARRAYS;
    // Dotted keys let a document reach one path in several ways.
    const byPath = new Map<string, Document[]>();
    for (const { path, objects } of this.objects) byPath.set(path, byPath.get(path)?.concat(objects) ?? objects);
    return Array.from(byPath, ([path, objects]) => ({
      path,
      elements: objects.map((object) => this.element(path, object)),
    })).filter(({ elements }) => elements.some(({ fields }) => fields.length > 0));
  }

  /** The values of one object at `path`. */
  element(path: string, object: Document): IndexedValues {
    const reader = new DocumentReader(this.mapping);
    const isInside = (name: string): boolean => name.startsWith(`${path}.`);
    reader.added = this.added;
    reader.visit(path, object, 1, undefined);
    for (const { name, from } of this.mapping.factory.composites.geo) {
      if (isInside(name))
        for (const point of compositePoints(name, from, { [path]: object })) reader.feed([name], point);
    }
    const fields = reader.found.filter(({ field }) => isInside(field.name)) as FieldValues[];
    return { fields, arrays: reader.arrays() };
  }

  /** The mapping with this document's new fields. Until this is called, they have left no trace. */
  grownMapping(): Mapping {
    return this.added ? this.mapping.with([...this.added.values()]) : this.mapping;
  }

  /** `holder` is the field, if any, that should have held a value in place of the object being walked. */
  private visit(name: string, given: unknown, depth: number, holder: SchemaField | undefined): void {
    const value = asJson(given);
    const { limits, dynamic } = this.mapping;
    this.size += typeof value === 'string' ? value.length + 1 : value === undefined ? 0 : 1;
    if (this.size > limits.documentBytes) throw overLimit(limits, 'documentBytes', 'its size in bytes');
    const field = this.mapping.field(name) ?? this.added?.get(name);
    if (field === undefined ? !dynamic && name !== this.mapping.idField : !field.stored) this.verbatim = false;
    if (field !== undefined) this.known = true;
    if (isNoValue(value)) return;
    if (field?.space !== undefined) {
      this.visitVector(field, value);
    } else if (typeof value !== 'object' || value === null) {
      this.visitScalar(name, value, field, holder);
    } else if (depth >= limits.documentDepth) {
      throw overLimit(limits, 'documentDepth', `its depth at ${shown(name)}`);
    } else if (!Array.isArray(value)) {
      this.visitObject(name, value as Document, depth + 1, field, holder);
    } else if (field !== undefined && TYPES[field.type].isOneValue?.(value)) {
      this.size += value.length;
      this.take(field, value);
      this.verbatim &&= value.every((item) => typeof item === 'number');
    } else {
      this.visitArray(name, value, depth + 1, holder);
    }
  }

  private visitVector(field: SchemaField, value: unknown): void {
    if (Array.isArray(value) && value.length === 0) return;
    if (this.openLists > 0 || this.found.some((found) => found.field === field)) {
      const remedy = 'Give a document one, outside any list, or make a document of each part.';
      throw new CallaError('BAD_DOCUMENT', `${describeField(field)}, which holds one vector. ${remedy}`);
    }
    this.verbatim = false;
    this.take(field, value);
    this.size += (value as ArrayLike<number>).length;
  }

  private visitArray(name: string, items: unknown[], depth: number, holder: SchemaField | undefined): void {
    const before = this.objects?.length ?? 0;
    // This comes first, since it bounds the size of what is flattened.
    this.openLists++;
    for (const item of items) this.visit(name, item ?? null, depth, holder);
    this.openLists--;
    const objects = items.some(isContainer) ? objectsIn(items, this.mapping.limits.documentDepth) : [];
    if (objects.length < 2) return;
    this.objects ??= [];
    this.objects.splice(before, Infinity, { path: name, objects });
  }

  private visitScalar(name: string, value: unknown, field?: SchemaField, holder?: SchemaField): void {
    if (typeof value !== 'string') {
      if (typeof value === 'bigint') this.verbatim = false;
      else if (typeof value !== 'boolean' && !Number.isFinite(value)) throw notJson(name, shown(value));
    }
    if (this.mapping.takesAny) this.takeAny(name, value, twinTypeOfValue(value), field);
    else if (field !== undefined) this.take(field, value);
    else if (holder !== undefined) throw objectInField(holder, name);
    else if (this.mapping.dynamic) this.take(this.addField(name, value), value);
    else if (this.mapping.factory.composites.names(name)) {
      this.known = true;
      this.feed(this.mapping.factory.composites.fedBy(name), value);
    }
  }

  private visitObject(name: string, object: Document, depth: number, own?: SchemaField, outer?: SchemaField): void {
    const { limits, dynamic, takesAny } = this.mapping;
    const kind = Object.prototype.toString.call(object).slice(8, -1);
    if (kind !== 'Object') throw notJson(name, kind === 'Date' ? 'an invalid Date' : `a value of the class ${kind}`);
    const hasPoint = typeof object.lat === 'number' && typeof object.lon === 'number';
    const field = own ?? (hasPoint && dynamic && !takesAny && !outer ? this.addField(name, object) : undefined);
    const isPoint = field !== undefined && serves(field, 'places');
    const keys = Object.keys(object);
    if (takesAny && hasPoint && !isPoint && TYPES.geo.read(object)) this.takeAny(name, object, 'geo', own);
    if (isPoint && keys.some((key) => !isNoValue(object[key]))) this.take(field, object);
    // Each dotted name repeats its parent's, so a small document could spell gigabytes of them.
    this.nameUnits += keys.length * name.length;
    if (this.nameUnits > 8 * limits.documentBytes) throw overLimit(limits, 'documentBytes', 'the size of its names');
    for (const key of keys) {
      const inner = `${name}.${key}`;
      const value = object[key];
      const spellsPoint = isPoint && POINT_KEYS.has(key) && (key !== 'type' || value === 'Point');
      this.size += key.length + 1;
      if (spellsPoint && !this.mapping.field(inner) && isCoordinates(value)) this.size += String(value).length >> 2;
      else this.visit(inner, value, depth, isPoint ? undefined : (field ?? outer));
    }
  }

  /** A value that finds no room among the fields is only stored. */
  private takeAny(name: string, value: unknown, twinType: FieldType | undefined, known: SchemaField | undefined): void {
    const { mapping } = this;
    const fieldFor = (key: string, type: FieldType): SchemaField | undefined =>
      mapping.field(key) ??
      this.added?.get(key) ??
      (mapping.fieldCount + (this.added?.size ?? 0) < mapping.limits.fields
        ? this.addField(key, value, type)
        : undefined);
    const field = known ?? fieldFor(name, 'text');
    if (field !== undefined) this.take(field, value);
    if (twinType === undefined || !mapping.isMixed(field) || name === mapping.idField) return;
    const twin = fieldFor(twinName(name, twinType), twinType);
    if (twin?.type === twinType) this.add(twin, value);
  }

  private addField(
    name: string,
    value: unknown,
    type = dynamicType(value, name === this.mapping.idField),
  ): SchemaField {
    const { factory, fieldCount, limits } = this.mapping;
    this.added ??= new Map();
    const ordinal = fieldCount + this.added.size;
    if (ordinal >= limits.fields) throw overLimit(limits, 'fields', `with ${shown(name)}, the number of fields`);
    const field = factory.make(name, isAnalysed({ type }) ? { type, column: true } : { type }, ordinal);
    this.added.set(name, field);
    return field;
  }

  /** A value that the document has for a field. */
  private take(field: SchemaField, value: unknown): void {
    if (field.definition.constant !== undefined) return;
    // A key that is named like a twin must not pass for a value of the twin's field.
    if (this.mapping.ownerOf(field, this.added) !== undefined) return;
    this.add(field, value);
    if (field.composites.length > 0) this.feed(field.composites, value);
  }

  private feed(composites: readonly string[], value: unknown): void {
    for (const name of composites) {
      const composite = this.mapping.field(name);
      if (composite) this.add(composite, value);
    }
  }

  private add(field: SchemaField, given: unknown): void {
    const value = field.read(given);
    if (value === undefined) {
      if (this.mapping.takesAny && field.space === undefined) return;
      // Ids may be strings and numbers in one index, whichever came first. `_id` finds them all.
      if (field.name === this.mapping.idField && field.type === 'number' && this.mapping.dynamic) return;
      const fault = TYPES[field.type].misfit(given, shown(field.name), field.definition);
      throw new CallaError('BAD_DOCUMENT', `${describeField(field)}, and ${shown(given)} ${fault}`);
    }
    if (!field.indexed && !field.column) return;
    while (places.length <= field.ordinal) places.push(0);
    const place = places[field.ordinal];
    if (place < this.found.length && this.found[place].field === field) this.found[place].values.push(value);
    else places[field.ordinal] = this.found.push({ field, values: [value] }) - 1;
  }

  private addConstant(field: SchemaField, document: Document): void {
    const constants = [field.definition.constant].flat();
    const spell = (values: unknown[]): string => JSON.stringify(values.map(field.read));
    const own = valuesAt(document, field.name).flat();
    if (own.length > 0 && spell(own) !== spell(constants)) {
      const fault = `${shown(field.name)} is ${constants.map(shown).join(', ')} in every document of this index`;
      throw new CallaError('BAD_DOCUMENT', `${fault}, not ${shown(own[0])}. Leave the field out, or rename it.`);
    }
    for (const value of constants) this.feed([field.name, ...field.composites], value);
  }
}

function isContainer(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

/** The objects in a list and in the lists that it holds. */
export function objectsIn(items: readonly unknown[], depth: number): Document[] {
  return (items as unknown[][]).flat(depth).map(asJson).filter(isRecord);
}

function isCoordinates(value: unknown): boolean {
  if (Array.isArray(value)) return value.length <= 3 && value.every(Number.isFinite);
  return typeof value === 'string' || Number.isFinite(value) || isNoValue(value);
}

function notJson(name: string, what: string): CallaError {
  const remedy = 'Give a string, a finite number, a boolean, null, a list or a plain object.';
  return new CallaError('BAD_DOCUMENT', `${shown(name)} holds ${what}, which JSON cannot. ${remedy}`);
}

function objectInField({ name, type }: SchemaField, inner: string): CallaError {
  const remedy = `Give it a plain value, or declare ${shown(inner)} in the schema.`;
  return new CallaError('BAD_DOCUMENT', `${shown(name)} is a field of type ${type}, and holds an object. ${remedy}`);
}
