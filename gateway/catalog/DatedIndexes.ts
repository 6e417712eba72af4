import { createMatcher } from '../../engine/matcher/createMatcher.js';
import { loadPlugins } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { mapDocument } from '../../engine/schema/mapDocument.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Document } from '../../grammar/SearchResult.js';
import { restrict } from '../../shards/restricted/restrict.js';
import type { IndexSnapshot } from '../../store/IndexSnapshot.js';
import { Pacer } from '../../store/Pacer.js';
import type { WriteOptions } from '../../store/Write.js';
import { StrictGuard } from '../../store/writer/StrictGuard.js';
import type { Catalog } from './Catalog.js';
import { type DatedSeries, inheritedSchema } from './DatedSeries.js';
import { filingTime } from './filingTime.js';
import { heldIds } from './heldIds.js';
import type { Visibility } from './Listing.js';
import { matchesPattern } from './names.js';

export interface WriteRules extends Pick<WriteOptions, 'guard' | 'strictGuard'> {
  isVisible: Visibility;
}

/** What a new index starts from. */
export interface Template {
  mapping: Mapping;
  shards: number | undefined;
}

/** The indexes of a dated alias that exist, or are about to, as one writer sees them. */
export class DatedIndexes {
  constructor(
    private readonly catalog: Catalog,
    readonly series: DatedSeries,
    private readonly rules: WriteRules,
  ) {}

  /** In order of name. */
  existing(): string[] {
    const owned = this.catalog.entries().filter(({ name, kind }) => kind === 'index' && this.series.pattern.owns(name));
    return owned.map(({ name }) => name).filter(this.rules.isVisible);
  }

  isMissing(name: string): boolean {
    return this.catalog.find(name) === undefined;
  }

  /** The way to name a document's index, which reads its date as a new index would. That throws `BAD_DOCUMENT`. */
  async namer(): Promise<(document: unknown, where: string) => string> {
    const { series } = this;
    const timeOf = filingTime(series.pattern, series.settings.schema ?? (await this.model())?.mapping.schema);
    return (document, where) => series.nameFor(timeOf(document as Document, where), where);
  }

  async template(): Promise<Template> {
    const { schema, shards } = this.series.settings;
    const { limits, plugins } = this.catalog.config;
    const model = schema && shards ? undefined : await this.model();
    const given = schema ?? inheritedSchema(model?.mapping.schema ?? {});
    return {
      mapping: Mapping.of(given, { plugins: await loadPlugins(plugins), limits }),
      shards: shards ?? model?.shards.length,
    };
  }

  /** The template, over the fields that the latest index has learnt. */
  async settledSchema(): Promise<Schema> {
    const learnt = inheritedSchema((await this.model())?.mapping.schema ?? {});
    const { schema = learnt } = this.series.settings;
    return (schema.dynamic ?? true) === true
      ? {
          ...schema,
          analyzers: { ...learnt.analyzers, ...schema.analyzers },
          fields: { ...learnt.fields, ...schema.fields },
        }
      : schema;
  }

  /** A day that a follower made for itself could never become a copy of its leader's. */
  async refuseFollower(): Promise<void> {
    const latest = this.existing().at(-1);
    if (latest !== undefined) return this.catalog.refuseFollower(latest);
    const today = this.series.pattern.nameAt(Date.now());
    const followed = Object.keys(this.catalog.config.follow).find((pattern) => matchesPattern(pattern, today));
    if (followed === undefined) return;
    throw new CallaError('READ_ONLY', `This gateway follows "${followed}". Write to its leader, or take out "follow".`);
  }

  async create(name: string, { mapping, shards }: Template): Promise<void> {
    await this.refuseFollower();
    return this.catalog.ensureIndex(name, { schema: mapping.schema, shards });
  }

  /** For each of `ids` that the writer can see, the indexes that hold it, in order of name. */
  async holders(ids: readonly string[]): Promise<Map<string, string[]>> {
    const { guard } = this.rules;
    const holders = new Map<string, string[]>();
    for (const name of ids.length > 0 ? this.existing() : []) {
      const held = await this.catalog.use(name, (index) => heldIds(guard ? restrict(index, guard) : index, ids));
      for (const id of held) holders.set(id, [...(holders.get(id) ?? []), name]);
    }
    return holders;
  }

  /** Throws what an index with this mapping would throw at these documents, and writes nothing. */
  async rehearse(start: Mapping, documents: readonly { document: unknown; where: string }[]): Promise<void> {
    const { guard, strictGuard } = this.rules;
    const strict = guard && strictGuard ? new StrictGuard(guard) : undefined;
    const pacer = new Pacer();
    let mapping = start;
    for (const { document, where } of documents) {
      const mapped = mapDocument(mapping, document, () => where);
      mapping = mapped.mapping;
      strict?.check(mapped.document, mapping);
      if (pacer.due) await pacer.rest();
    }
    const matcher = guard && createMatcher(guard, { mapping });
    for (const { document, where } of matcher ? documents : []) {
      if (pacer.due) await pacer.rest();
      if (matcher?.matches(document as Document)) continue;
      throw new CallaError('FORBIDDEN', `${where} is outside this key's filter, and cannot be written.`);
    }
  }

  private async model(): Promise<IndexSnapshot | undefined> {
    const name = this.series.modelAmong(this.existing());
    return name === undefined ? undefined : this.catalog.use(name, (index) => index.snapshot);
  }
}
