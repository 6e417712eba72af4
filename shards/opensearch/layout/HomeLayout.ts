import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import { type Field, MAX_COLUMN_TEXT } from '../../../engine/schema/Field.js';
import { Mapping, type MappingOptions } from '../../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../../engine/schema/mapDocument.js';
import { lengthOfNorm, normOf } from '../../../engine/segment/format.js';
import type { Pair } from '../../../engine/types/Descriptor.js';
import { isAnalysed, TYPES } from '../../../engine/types/fieldTypes.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { describeFields } from '../../local/LocalReader.js';
import type { FieldInfo } from '../../Shard.js';
import type { Dsl } from '../replies.js';
import { pairColumn, pairToText, stringColumn } from './columns.js';
import { HOME_TYPES, type HomeMeta, partsOf, pathOf, schemaOf } from './homeMapping.js';
import type { ClusterField, Layout, Property } from './Layout.js';
import { termText } from './termText.js';

/** An index that Calla made, with its schema in `_meta`. */
export class HomeLayout implements Layout {
  readonly kind = 'home';
  readonly source = ['source'];
  readonly mapping: Mapping;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  /** The text fields that are known to have had a value too long for their column. */
  readonly overlong: ReadonlySet<string>;

  constructor(
    root: Property,
    readonly meta: HomeMeta,
    member: string,
    options: MappingOptions,
  ) {
    this.mapping = Mapping.of(schemaOf(root, meta, member), { ...options, analysisVersion: meta.analysis ?? 1 });
    this.fields = describeFields(this.mapping);
    this.overlong = new Set(partsOf(root, 'overlong').keys());
  }

  field(name: string): ClusterField | undefined {
    if (name === '_id') return { path: 'id', column: stringColumn('id') };
    const field = this.mapping.field(name);
    if (field === undefined) return undefined;
    if (isAnalysed(field)) return this.textField(field);
    const [path, order] = [pathOf('value', name), pathOf('order', name)];
    const { column, numeric } = HOME_TYPES[field.type];
    return { path, column: column?.(path) ?? pairColumn(order), numeric: numeric?.(path, order) };
  }

  documentOf({ source }: Dsl): Document {
    return this.mapping.revive(source as string);
  }

  async analysing<T>(plan: () => T): Promise<T> {
    return plan();
  }

  private textField({ name, column }: Field): ClusterField {
    const path = pathOf('terms', name);
    const whole = column ? pathOf('value', name) : undefined;
    const length = pathOf('length', name);
    const text = { filledFrom: path, whole, length, fielddata: true, overlong: this.overlong.has(name) };
    return { path, column: stringColumn(whole ?? path), text };
  }
}

/** A document as a home index takes it, in JSON. The names of fields with a value too long for a column join `overlong`. */
export function homeBody({ id, source, fields }: MappedDocument, sequence: number, overlong: Set<string>): string {
  const body: Dsl = { id, sequence, source };
  for (const { field, values } of fields) {
    const { name } = field;
    const type = TYPES[field.type];
    if (type.indexedAs === 'words') addText(body, field, values as string[], overlong);
    else if (type.indexedAs !== 'pairs') body[pathOf('value', name)] = values;
    else {
      const { column, written = type.show } = HOME_TYPES[field.type];
      const pairs = values as Pair[];
      body[pathOf('value', name)] = pairs.map(written);
      if (!column) body[pathOf('order', name)] = pairs.map(pairToText);
    }
  }
  return stringifyExactly(body);
}

function addText(body: Dsl, { name, indexed, column, analyzer }: Field, values: string[], overlong: Set<string>): void {
  const tokens = indexed ? values.map((value) => analyzer.tokens(value)) : [];
  body[pathOf('terms', name)] = tokens.map(termText);
  body[pathOf('length', name)] = lengthOfNorm(normOf(tokens.reduce((sum, { length }) => sum + length, 0)));
  if (!column) return;
  const short = values.filter(({ length }) => length <= MAX_COLUMN_TEXT);
  body[pathOf('value', name)] = short;
  if (short.length < values.length) overlong.add(name);
}
