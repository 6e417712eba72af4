import { HiddenFields, quotedIn } from '../../engine/schema/HiddenFields.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isRecord, shown } from '../../grammar/Input.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { Item } from '../../store/Write.js';
import type { Catalog } from '../catalog/Catalog.js';
import type { Changes } from '../catalog/Changes.js';
import type { WriteRules } from '../catalog/DatedIndexes.js';
import { documentOf, type Placed } from '../catalog/itemsByDate.js';
import { WriteTarget, type Written } from '../catalog/WriteTarget.js';
import type { Grant } from './Grant.js';

/** The places in a name such as `variants.0.cost` or `variants[0].cost`. */
const PLACES = /(?:\.\d+|\[\d+\])(?=[.[]|$)/g;

/** For a caller with hidden fields: its conditions do not see them, it cannot set them, and no refusal names them. */
export class HidingWriteTarget extends WriteTarget {
  private readonly depth: number;

  constructor(
    catalog: Catalog,
    name: string,
    rules: WriteRules,
    private readonly grant: Grant,
  ) {
    super(catalog, name, rules);
    this.depth = catalog.config.limits.documentDepth;
  }

  /** A load straight into the index would pass these checks by. */
  override get localIndex(): undefined {
    return undefined;
  }

  override async schema(): Promise<Schema> {
    const schema = await super.schema();
    const hidden = this.hiddenIn(schema);
    const shown = Object.entries(schema.fields ?? {}).filter(([name]) => !hidden.has(name));
    return { ...schema, fields: Object.fromEntries(shown), defaultFields: undefined };
  }

  override write({ put = [], update = [], delete: ids, guard }: Changes): Promise<Written> {
    const blinded = (asked?: Query): Query | undefined => asked && this.grant.blinded(asked);
    const updates = update.map((each) => ({ ...each, guard: blinded(each.guard) }));
    return this.checked([...put, ...update.map(({ fields }) => fields)], () =>
      super.write({ put, update: updates, delete: ids, guard: blinded(guard) }),
    );
  }

  override deleteByQuery(asked: Query): Promise<Written> {
    return this.checked([], () => super.deleteByQuery(this.grant.blinded(asked)));
  }

  override updateByQuery(asked: Query, fields: Document): Promise<Written> {
    return this.checked([fields], () => super.updateByQuery(this.grant.blinded(asked), fields));
  }

  override async writeEach(items: readonly Item[]): Promise<Placed[]> {
    const hidden = this.hiddenIn(await super.schema());
    const refusals = items.map((item) => this.refusalOf([documentOf(item), 'fields' in item && item.fields], hidden));
    const outcomes = (await super.writeEach(items.filter((_, at) => refusals[at] === undefined))).values();
    return refusals.map((error) => {
      if (error !== undefined) return { error };
      const outcome = outcomes.next().value as Placed;
      return 'error' in outcome ? { ...outcome, error: censored(outcome.error, hidden) } : outcome;
    });
  }

  private async checked(given: readonly unknown[], write: () => Promise<Written>): Promise<Written> {
    const hidden = this.hiddenIn(await super.schema());
    const refusal = this.refusalOf(given, hidden);
    if (refusal !== undefined) throw refusal;
    const written = await write().catch((error) => {
      throw error instanceof CallaError ? censored(error, hidden) : error;
    });
    return { ...written, warnings: written.warnings?.filter((warning) => !speaksOf(warning, hidden)) };
  }

  private hiddenIn({ fields = {} }: Schema): HiddenFields {
    const defined = Object.entries(fields).map(([name, definition]) => ({ ...definition, name }));
    return new HiddenFields(this.grant.hiddenFields ?? []).among(defined);
  }

  private refusalOf(documents: readonly unknown[], hidden: HiddenFields): CallaError | undefined {
    for (const document of documents) {
      const name = hiddenNameIn(document, '', hidden, this.depth);
      if (name !== undefined)
        return new CallaError('FORBIDDEN', `This key may not write ${shown(name)}. Leave it out.`);
    }
    return undefined;
  }
}

/** What lies deeper than `depth` is refused by the index. */
function hiddenNameIn(value: unknown, prefix: string, hidden: HiddenFields, depth: number): string | undefined {
  for (const object of depth < 0 ? [] : [value].flat(depth + 1).filter(isRecord)) {
    for (const key of Object.keys(object)) {
      const name = prefix + key;
      const readings = [name, name.replace(PLACES, '')];
      if (readings.some((each) => hidden.has(each))) return name;
      const inner =
        readings.some((each) => hidden.liesIn(each)) && hiddenNameIn(object[key], `${name}.`, hidden, depth - 1);
      if (inner) return inner;
    }
  }
  return undefined;
}

function speaksOf(message: string, hidden: HiddenFields): boolean {
  return quotedIn(message).some((name) => hidden.has(name));
}

/** An update maps the whole document anew, and what is wrong with that may be told with hidden names and values. */
function censored(error: CallaError, hidden: HiddenFields): CallaError {
  // A conflict quotes only what the caller sent.
  if (error.code === 'CONFLICT' || !speaksOf(error.message, hidden)) return error;
  const message = 'This write does not agree with a field that the key cannot see. Make it with a key that sees all.';
  return new CallaError(error.code, message, { cause: error });
}
