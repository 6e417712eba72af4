import { createMatcher } from '../../engine/matcher/createMatcher.js';
import { loadPlugins } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { mapDocument } from '../../engine/schema/mapDocument.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import { restrict } from '../../shards/restricted/restrict.js';
import { hasCode } from '../../store/directory/Directory.js';
import { Pacer } from '../../store/Pacer.js';
import type { Operation, WriteOptions, WriteResult } from '../../store/Write.js';
import { StrictGuard } from '../../store/writer/StrictGuard.js';
import type { Catalog } from './Catalog.js';
import type { DatedPattern } from './DatedPattern.js';
import type { Visibility } from './Listing.js';

export type Written = Pick<WriteResult, 'put' | 'deleted' | 'ids'> & { warnings?: string[] };

export interface WriteRules extends Pick<WriteOptions, 'guard' | 'strictGuard'> {
  isVisible: Visibility;
}

/** Where the writes to one name go: an index, or the dated indexes behind an alias. */
export class WriteTarget {
  private readonly destination: string | DatedPattern;

  constructor(
    private readonly catalog: Catalog,
    private readonly name: string,
    private readonly rules: WriteRules,
  ) {
    this.destination = catalog.destination(name, (next) => this.requireVisible(next));
    if (typeof this.destination === 'string') this.requireWritable(this.destination);
  }

  /** The one local index that takes the writes, if there is such. */
  get localIndex(): string | undefined {
    const { destination } = this;
    return typeof destination === 'string' && this.catalog.find(destination)?.kind === 'index'
      ? destination
      : undefined;
  }

  /** What earlier writes have settled of the fields. */
  async schema(): Promise<Schema> {
    const newest = this.existing().at(-1);
    if (newest === undefined) return {};
    if (!this.isOpenSearch(newest)) return this.catalog.use(newest, (index) => index.schema);
    try {
      const fields = await this.catalog.openSearch(newest).fields();
      return { fields: Object.fromEntries(fields.map(({ name, type }) => [name, { type }])) };
    } catch (error) {
      if (hasCode(error, 'NOT_FOUND')) return {};
      throw error;
    }
  }

  /** Puts, then deletes. It is atomic in each index; a document that one would refuse changes none. */
  async write(documents: readonly unknown[], ids: readonly string[]): Promise<Written> {
    const { destination } = this;
    const puts = documents.map((put): Operation => ({ put: put as Document }));
    const deletes = ids.map((id): Operation => ({ delete: id }));
    if (typeof destination === 'string') return this.batch(destination, [...puts, ...deletes]);

    const positions = new Map<string, number[]>(ids.length > 0 ? this.existing().map((name) => [name, []]) : []);
    documents.forEach((document, position) => {
      const name = destination.nameFor(document as Document, position);
      if (!positions.get(name)?.push(position)) positions.set(name, [position]);
    });
    await this.prepare(positions, documents);

    const written: Written = { put: 0, deleted: 0, ids: [] };
    for (const [name, own] of positions) {
      const result = await this.batch(name, [...own.map((position) => puts[position]), ...deletes]);
      written.put += result.put;
      written.deleted += result.deleted;
      for (const [i, position] of own.entries()) written.ids[position] = result.ids[i];
    }
    return written;
  }

  async update(id: string, fields: Document): Promise<Written> {
    const { destination } = this;
    if (typeof destination === 'string') return this.batch(destination, [{ update: id, fields }]);
    const { guard } = this.rules;
    for (const name of this.existing()) {
      const found = await this.catalog.use(name, (index) => (guard ? restrict(index, guard) : index).get(id));
      if (found) return this.batch(name, [{ update: id, fields }]);
    }
    throw new CallaError('NOT_FOUND', `"${this.name}" has no document ${JSON.stringify(id)} to update. Put it whole.`);
  }

  /** Under a guard it reaches only the documents that match the guard. */
  async deleteByQuery(asked: Query): Promise<Written> {
    const { guard } = this.rules;
    const query: Query = guard ? { type: 'bool', filter: [asked, guard] } : asked;
    let deleted = 0;
    for (const name of this.existing()) {
      const result = this.isOpenSearch(name)
        ? await this.catalog.openSearch(name).deleteByQuery({ query })
        : await this.catalog.use(name, (index) => index.deleteByQuery({ query }));
      deleted += result.deleted;
    }
    return { put: 0, deleted, ids: [] };
  }

  /** Under a guard it reaches only the documents that match the guard. It is atomic in each local index. */
  async updateByQuery(query: Query, fields: Document): Promise<Written> {
    const { guard, strictGuard } = this.rules;
    const written: Written = { put: 0, deleted: 0, ids: [] };
    for (const name of this.existing()) {
      const result: Written = this.isOpenSearch(name)
        ? await this.catalog.openSearch(name).updateByQuery({ query }, fields)
        : await this.catalog.use(name, (index) => index.updateByQuery({ query }, fields, { guard, strictGuard }));
      written.put += result.put;
      written.warnings = result.warnings;
    }
    return written;
  }

  private batch(name: string, operations: Operation[]): Promise<Written> {
    if (this.isOpenSearch(name)) return this.catalog.openSearch(name).batch(operations);
    const { guard, strictGuard } = this.rules;
    return this.catalog.use(name, (index) => index.batch(operations, { guard, strictGuard }));
  }

  /** The indexes that the caller's writes may have gone to, in order of name. */
  private existing(): string[] {
    const { destination } = this;
    if (typeof destination === 'string') return [destination];
    const owned = this.catalog.entries().filter(({ name, kind }) => kind === 'index' && destination.owns(name));
    return owned.map(({ name }) => name).filter(this.rules.isVisible);
  }

  /** Tries each document on its index's mapping and on the guard, then makes the missing indexes like the newest that exists. */
  private async prepare(positions: Map<string, number[]>, documents: readonly unknown[]): Promise<void> {
    for (const name of positions.keys()) this.requireWritable(name);
    const missing = [...positions.keys()].filter((name) => this.catalog.find(name) === undefined);
    if (missing.length === 0 && positions.size <= 1) return;

    const { guard, strictGuard } = this.rules;
    const strict = guard && strictGuard ? new StrictGuard(guard) : undefined;
    const pacer = new Pacer();
    const { limits, plugins } = this.catalog.config;
    const snapshotOf = (name: string) => this.catalog.use(name, (index) => index.snapshot);
    const newest = this.existing().at(-1);
    const model = newest === undefined ? undefined : await snapshotOf(newest);
    const fresh = model?.mapping ?? Mapping.of({}, { plugins: await loadPlugins(plugins), limits });
    for (const [name, own] of positions) {
      let mapping = missing.includes(name) ? fresh : (await snapshotOf(name)).mapping;
      for (const position of own) {
        const mapped = mapDocument(mapping, documents[position], () => `Document ${position + 1}`);
        mapping = mapped.mapping;
        strict?.check(mapped.document, mapping);
        if (pacer.due) await pacer.rest();
      }
      const matcher = guard && createMatcher(guard, { mapping });
      for (const position of matcher ? own : []) {
        if (pacer.due) await pacer.rest();
        if (matcher?.matches(documents[position])) continue;
        throw new CallaError(
          'FORBIDDEN',
          `Document ${position + 1} is outside this key's filter. Nothing was written.`,
        );
      }
    }
    for (const name of missing) {
      await this.catalog.ensureIndex(name, { schema: fresh.schema, shards: model?.shards.length });
    }
  }

  private requireVisible(name: string): void {
    if (this.rules.isVisible(name)) return;
    throw new CallaError(
      'FORBIDDEN',
      `"${this.name}" writes to an index that this key may not use. Add it to the key's indexes.`,
    );
  }

  private requireWritable(name: string): void {
    this.requireVisible(name);
    if (this.rules.guard !== undefined && this.isOpenSearch(name)) {
      throw new CallaError(
        'UNSUPPORTED',
        `OpenSearch cannot check a key's filter as it writes to "${name}". Use a key without one.`,
      );
    }
  }

  private isOpenSearch(name: string): boolean {
    return this.catalog.listing.get(name)?.kind === 'opensearch';
  }
}
