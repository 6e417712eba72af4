import { type Field, MAX_COLUMN_TEXT, type Pair } from '../../../engine/schema/Field.js';
import { Mapping, type MappingOptions } from '../../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../../engine/schema/mapDocument.js';
import { pairToValue } from '../../../engine/schema/values.js';
import { lengthOfNorm, normOf } from '../../../engine/segment/format.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { describeFields } from '../../local/LocalReader.js';
import type { FieldInfo } from '../../Shard.js';
import type { Dsl } from '../Cluster.js';
import { stringifyExactly } from '../exactJson.js';
import { doubleColumn, pairColumn, stringColumn } from './columns.js';
import { type HomeMeta, hasOrder, partsOf, pathOf, schemaOf } from './homeMapping.js';
import type { ClusterField, Layout, Property } from './Layout.js';
import { booleans, dates, doubles, integers } from './numerics.js';
import { pairToText } from './pairText.js';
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
    this.mapping = Mapping.of(schemaOf(root, meta, member), options);
    this.fields = describeFields(this.mapping);
    this.overlong = new Set(partsOf(root, 'overlong').keys());
  }

  field(name: string): ClusterField | undefined {
    if (name === '_id') return { path: 'id', column: stringColumn('id') };
    const field = this.mapping.field(name);
    const [path, order] = [pathOf('value', name), pathOf('order', name)];
    switch (field?.type) {
      case undefined:
        return undefined;
      case 'text':
        return this.textField(field);
      case 'keyword':
        return { path, column: stringColumn(path) };
      case 'number':
        return { path, column: doubleColumn(path), numeric: doubles(path) };
      case 'integer':
        return { path, column: pairColumn(order), numeric: integers(path, 64) };
      case 'boolean':
        return { path, column: pairColumn(order), numeric: booleans(path) };
      case 'date':
        return { path, column: pairColumn(order), numeric: dates(path, order) };
      case 'geo':
        return { path, column: pairColumn(order) };
    }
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
    const { name, type } = field;
    if (type === 'text') addText(body, field, values as string[], overlong);
    else if (type === 'keyword') body[pathOf('value', name)] = values;
    else {
      const pairs = values as Pair[];
      body[pathOf('value', name)] = pairs.map((pair) => (type === 'date' ? pair[0] : pairToValue(type, pair)));
      if (hasOrder(type)) body[pathOf('order', name)] = pairs.map(pairToText);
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
