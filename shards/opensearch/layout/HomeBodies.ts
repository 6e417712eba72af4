import { splitsAt } from '../../../engine/plan/planNested.js';
import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import { type Field, type IndexedValues, MAX_COLUMN_TEXT } from '../../../engine/schema/Field.js';
import type { Mapping } from '../../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../../engine/schema/mapDocument.js';
import { lengthOfNorm, normOf } from '../../../engine/segment/format.js';
import { wholeSource } from '../../../engine/segment/vectors/withVectors.js';
import type { Pair } from '../../../engine/types/Descriptor.js';
import { DAY } from '../../../engine/types/days.js';
import { TYPES } from '../../../engine/types/fieldTypes.js';
import { VECTOR } from '../../../engine/types/vector.js';
import type { Dsl } from '../replies.js';
import { pairToText } from './columns.js';
import { HOME_TYPES, isFirstLayout, isInside, nestedPaths, outermost, pathOf } from './homeMapping.js';
import { termText } from './termText.js';

/** Spells documents as a home index takes them. */
export class HomeBodies {
  /** The paths of the marks that the documents so far call for. */
  readonly marks = new Set<string>();
  private readonly nested: readonly string[];
  private readonly unstored: ReadonlySet<string>;

  constructor(private readonly mapping: Mapping) {
    this.nested = nestedPaths(mapping);
    this.unstored = new Set(mapping.unstoredFields.map(({ name }) => name));
  }

  /** As JSON. */
  of(document: MappedDocument, sequence: number): string {
    const { id } = document;
    const source = wholeSource(document);
    return stringifyExactly({ id, sequence, source, ...this.partsOf(document, '', this.nested) });
  }

  private partsOf(indexed: IndexedValues, outer: string, paths: readonly string[]): Dsl {
    const body: Dsl = {};
    for (const { field, values } of indexed.fields) {
      const { name } = field;
      const type = TYPES[field.type];
      if (type.indexedAs === 'words') this.addText(body, field, values as string[]);
      else if (type.indexedAs === 'vectors') {
        if (outer === '') body[pathOf('value', name)] = VECTOR.show(values[0] as Float32Array);
      } else if (type.indexedAs !== 'pairs') body[pathOf('value', name)] = values;
      else {
        const { column, written = type.show } = HOME_TYPES[field.type];
        const pairs = values as Pair[];
        body[pathOf('value', name)] = pairs.map(written);
        if (!column) body[pathOf('order', name)] = pairs.map(pairToText);
        if (field.days && pairs.some(([, minor]) => minor === DAY)) this.marks.add(pathOf('days', name));
      }
    }
    for (const path of outermost(paths)) {
      const inner = paths.filter((each) => isInside(each, path));
      const elements = elementsAt(indexed, path, outer).map((element) => this.partsOf(element, path, inner));
      if (elements.length > 0) body[pathOf('nested', path)] = elements;
    }
    return body;
  }

  private addText(body: Dsl, { name, indexed, column, analyzer }: Field, values: string[]): void {
    const tokens = indexed ? values.map((value) => analyzer.tokens(value)) : [];
    body[pathOf('terms', name)] = tokens.map(termText);
    body[pathOf('length', name)] = lengthOfNorm(normOf(tokens.reduce((sum, { length }) => sum + length, 0)));
    const fits = (value: string) => column && value.length <= MAX_COLUMN_TEXT;
    if (column) body[pathOf('value', name)] = values.filter(fits);
    const rest = values.filter((value) => !fits(value));
    if (rest.length === 0) return;
    if (column) this.marks.add(pathOf('overlong', name));
    if (indexed && !isFirstLayout(this.mapping) && !this.unstored.has(name))
      body[pathOf('rest', name)] = rest.map((value) => Buffer.from(value).toString('base64'));
  }
}

/** The values of each object at `path` that has any. Without an array on the way, there is at most one. */
function elementsAt({ fields, arrays }: IndexedValues, path: string, outer: string): IndexedValues[] {
  const split = arrays.filter((array) => splitsAt({ path, outer }, array.path));
  if (split.length > 0)
    return split.flatMap((array) => array.elements.flatMap((element) => elementsAt(element, path, array.path)));
  const own = fields.filter(({ field }) => isInside(field.name, path));
  return own.length > 0 ? [{ fields: own, arrays }] : [];
}
