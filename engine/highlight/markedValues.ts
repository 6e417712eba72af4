import type { Document } from '../../grammar/SearchResult.js';
import type { Token } from '../analysis/Token.js';
import { compilePlan } from '../matcher/compilePlan.js';
import type { Meter } from '../memory/Meter.js';
import type { Plan } from '../plan/Plan.js';
import { DocumentReader, objectsIn } from '../schema/DocumentReader.js';
import { valuesAt } from '../schema/dottedNames.js';
import type { SchemaField } from '../schema/FieldFactory.js';
import type { Mapping } from '../schema/Mapping.js';
import type { Steps } from '../search/runInSlices.js';
import { sortInSteps } from '../search/sortInSteps.js';
import type { MarkedValue } from './bestFragments.js';
import { type Marker, markersOf } from './Marker.js';

/** For one field of one document. Each costs a few hundred bytes, and a document may have millions. */
const MOST_MARKS = 500_000;
const VALUES_PER_STEP = 16;

/** The fields in which a plan may mark something. A composite is not in a document, so its sources stand for it. */
export function markedFields(plan: Plan, mapping: Mapping): string[] {
  const { byField, nested } = markersOf(plan);
  const names = [...byField.keys()].flatMap((name) =>
    mapping.field(name)?.definition.from ? sourcesOf(name, mapping).map((source) => source.name) : [name],
  );
  return [...new Set([...names, ...nested.flatMap(({ element }) => markedFields(element, mapping))])];
}

/** A field's first value and those that matched, there or in a composite that the field fills. */
export function* markedValues(
  plan: Plan,
  mapping: Mapping,
  document: Document,
  name: string,
  meter: Meter,
): Steps<MarkedValue[]> {
  const field = mapping.field(name);
  if (field === undefined) return [];
  const sources = field.definition.from ? sourcesOf(name, mapping) : [field];
  const values = sources.flatMap((source) => listedAt(document, source.name, mapping));
  const markers = fieldMarkers(plan, field);
  const ofElements = elementMarkers(plan, mapping, document, field);
  const marked: MarkedValue[] = [];
  for (let arrayIndex = 0, left = MOST_MARKS; arrayIndex < values.length && left > 0; arrayIndex++) {
    const value = values[arrayIndex];
    if (value === undefined || value === '' || typeof value === 'object') continue;
    const text = String(value).toWellFormed();
    if (arrayIndex % VALUES_PER_STEP === VALUES_PER_STEP - 1) yield;
    let marks: Token[] = [];
    for (const marker of markers.concat(ofElements[arrayIndex] ?? []))
      marks = marks.concat(yield* marker.marks(text, left, meter));
    if (marks.length === 0 && marked.length > 0) continue;
    left -= marks.length;
    marks = yield* sortInSteps(marks, (a, b) => a.start - b.start || a.end - b.end);
    marked.push({ text, arrayIndex, marks: marks.filter((mark, i) => i === 0 || !isSame(mark, marks[i - 1])) });
  }
  return marked;
}

function listedAt(document: Document, name: string, mapping: Mapping): unknown[] {
  return valuesAt(document, name).flat(mapping.limits.documentDepth);
}

function fieldMarkers(plan: Plan, { name, composites }: SchemaField): Marker[] {
  return [name, ...composites].flatMap((each) => markersOf(plan).byField.get(each) ?? []);
}

/** By a value's place in the field's list: the markers of the nested conditions that its own element meets. */
function elementMarkers(plan: Plan, mapping: Mapping, document: Document, field: SchemaField): Marker[][] {
  const byPlace: Marker[][] = [];
  for (const { path, element } of markersOf(plan).nested) {
    if (!field.name.startsWith(`${path}.`)) continue;
    const matches = compilePlan(element);
    const markers = fieldMarkers(element, field);
    const objects = objectsIn(valuesAt(document, path), mapping.limits.documentDepth);
    let place = 0;
    for (const part of objects.length > 1 ? objects.map((object) => ({ [path]: object })) : [document]) {
      const count = listedAt(part, field.name, mapping).length;
      const reader = new DocumentReader(mapping);
      const values =
        part === document
          ? { fields: reader.read(part), arrays: reader.arrays() }
          : reader.element(path, part[path] as Document);
      if (count > 0 && matches(values)) {
        const inner = elementMarkers(element, mapping, part, field);
        for (let i = 0; i < count; i++) byPlace[place + i] = markers.concat(inner[i] ?? [], byPlace[place + i] ?? []);
      }
      place += count;
    }
  }
  return byPlace;
}

function sourcesOf(composite: string, mapping: Mapping): SchemaField[] {
  return mapping.fields.filter(({ composites }) => composites.includes(composite));
}

function isSame(a: Token, b: Token): boolean {
  return a.start === b.start && a.end === b.end && a.term === b.term;
}
