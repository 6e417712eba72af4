import { type Field, MAX_COLUMN_TEXT } from '../../../engine/schema/Field.js';
import { Mapping, type MappingOptions } from '../../../engine/schema/Mapping.js';
import { isAnalysed } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { describeFields } from '../../local/LocalReader.js';
import type { FieldInfo } from '../../Shard.js';
import type { Dsl } from '../replies.js';
import { pairColumn, stringColumn } from './columns.js';
import {
  HOME_TYPES,
  type HomeMeta,
  isFirstLayout,
  isInside,
  MARKS,
  nestedPaths,
  type Part,
  partsOf,
  pathOf,
  schemaOf,
} from './homeMapping.js';
import type { ClusterField, Elements, Layout, Property } from './Layout.js';

const REMAKE = 'Load the documents into a new index';

/** An index that Calla made, with its schema in `_meta`. */
export class HomeLayout implements Layout {
  readonly kind = 'home';
  readonly source = ['source'];
  readonly mapping: Mapping;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  /** The paths of its `MARKS`. */
  readonly marks: ReadonlySet<string>;

  constructor(
    root: Property,
    readonly meta: HomeMeta,
    private readonly member: string,
    options: MappingOptions,
  ) {
    this.mapping = Mapping.of(schemaOf(root, meta, member), {
      ...options,
      analysisVersion: meta.analysis ?? 1,
      keepsElements: true,
    });
    this.fields = describeFields(this.mapping);
    this.marks = new Set(MARKS.flatMap((mark) => Array.from(partsOf(root, mark).keys(), (name) => pathOf(mark, name))));
  }

  field(name: string): ClusterField | undefined {
    if (name === '_id') return { path: 'id', column: stringColumn('id'), strings: { keywords: 'id' } };
    return this.fieldAt('', name);
  }

  elements(path: string): Elements {
    const declared = nestedPaths(this.mapping);
    if (!declared.includes(path)) {
      throw new CallaError(
        'UNSUPPORTED',
        `The OpenSearch member "${this.member}" runs the objects of "${path}" together. ` +
          `${REMAKE} whose schema has ${JSON.stringify(path)} under "nested" too.`,
      );
    }
    const steps = declared.filter((outer) => outer === path || isInside(path, outer));
    const place = steps.map((step) => pathOf('nested', step)).join('.');
    const layout: Layout = {
      kind: this.kind,
      mapping: this.mapping,
      fields: this.fields,
      source: this.source,
      documentOf: (source) => this.documentOf(source),
      analysing: this.analysing,
      field: (name) => this.fieldAt(`${place}.`, name),
      elements: (inner) => this.elements(inner),
    };
    return { path: place, layout };
  }

  documentOf({ source }: Dsl): Document {
    return this.mapping.revive(source as string);
  }

  async analysing<T>(plan: () => T): Promise<T> {
    return plan();
  }

  private fieldAt(prefix: string, name: string): ClusterField | undefined {
    const field = this.mapping.field(name);
    if (field === undefined) return undefined;
    const at = (part: Part) => prefix + pathOf(part, name);
    if (isAnalysed(field)) return this.textField(field, at);
    if (field.space !== undefined) return { path: at('value') };
    const [path, order] = [at('value'), at('order')];
    const { column, numeric } = HOME_TYPES[field.type];
    return {
      path,
      column: column?.(path) ?? { ...pairColumn(order), hasDays: this.marks.has(pathOf('days', name)) },
      numeric: numeric?.(path, order),
      strings: { keywords: path },
    };
  }

  private textField({ name, column }: Field, at: (part: Part) => string): ClusterField {
    const path = at('terms');
    const whole = column ? at('value') : undefined;
    const overlong = this.marks.has(pathOf('overlong', name));
    const text = { filledFrom: path, whole, length: at('length'), fielddata: true, overlong };
    const gap = { values: `those of more than ${MAX_COLUMN_TEXT} characters`, remedy: `${REMAKE}.` };
    const rest = isFirstLayout(this.mapping) ? { gap } : { bytes: at('rest') };
    const strings = { keywords: whole, ...((overlong || !column) && rest) };
    return { path, column: stringColumn(whole ?? path), text, strings };
  }
}
