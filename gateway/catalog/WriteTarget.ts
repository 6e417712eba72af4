import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import { hasCode } from '../../store/directory/Directory.js';
import type { Item, Operation, WriteResult } from '../../store/Write.js';
import type { Catalog } from './Catalog.js';
import { type Changes, operationsOf } from './Changes.js';
import { DatedIndexes, type WriteRules } from './DatedIndexes.js';
import type { DatedSeries } from './DatedSeries.js';
import { itemsByDate, type Placed } from './itemsByDate.js';
import { itemsOnOpenSearch } from './itemsOnOpenSearch.js';
import type { Visibility } from './Listing.js';
import { routeByDate } from './routeByDate.js';

export type Written = Pick<WriteResult, 'put' | 'deleted' | 'ids'> & { warnings?: string[] };

/** What takes one caller's writes to one name, wherever its indexes are. */
export type Writes = Pick<
  WriteTarget,
  'localIndex' | 'check' | 'schema' | 'write' | 'writeEach' | 'deleteByQuery' | 'updateByQuery'
>;

/** Where the writes to a name go, unless that is kept from the caller. */
export function visibleDestination(catalog: Catalog, name: string, isVisible: Visibility): string | DatedSeries {
  const destination = catalog.destination(name, (next) => requireVisible(name, next, isVisible));
  if (typeof destination === 'string') requireVisible(name, destination, isVisible);
  return destination;
}

function requireVisible(asked: string, name: string, isVisible: Visibility): void {
  if (isVisible(name)) return;
  throw new CallaError(
    'FORBIDDEN',
    `"${asked}" writes to an index that this key may not use. Add it to the key's indexes.`,
  );
}

/** Where the writes to one name go: an index, or the dated indexes behind an alias. */
export class WriteTarget {
  private readonly destination: string | DatedIndexes;

  constructor(
    private readonly catalog: Catalog,
    private readonly name: string,
    private readonly rules: WriteRules,
  ) {
    const destination = visibleDestination(catalog, name, rules.isVisible);
    if (typeof destination === 'string') this.requireWritable(destination);
    this.destination = typeof destination === 'string' ? destination : new DatedIndexes(catalog, destination, rules);
  }

  /** The one local index that takes the writes, if there is such. */
  get localIndex(): string | undefined {
    const { destination } = this;
    return typeof destination === 'string' && this.catalog.find(destination)?.kind === 'index'
      ? destination
      : undefined;
  }

  /** Throws if no write would be taken now. */
  async check(): Promise<void> {
    const { destination } = this;
    if (typeof destination !== 'string') await destination.refuseFollower();
    else if (!this.isOpenSearch(destination)) await this.catalog.refuseFollower(destination);
  }

  /** What earlier writes have settled of the fields. */
  async schema(): Promise<Schema> {
    const { destination } = this;
    if (typeof destination !== 'string') return destination.settledSchema();
    if (!this.isOpenSearch(destination)) return this.catalog.use(destination, (index) => index.schema);
    try {
      const fields = await this.catalog.openSearch(destination).fields();
      return { fields: Object.fromEntries(fields.map(({ name, type }) => [name, { type }])) };
    } catch (error) {
      if (hasCode(error, 'NOT_FOUND')) return {};
      throw error;
    }
  }

  /** It is atomic in each index; a put that one would refuse changes none. */
  async write(changes: Changes): Promise<Written> {
    const { destination } = this;
    const operations = operationsOf(changes);
    if (typeof destination === 'string') return this.batch(destination, operations, changes.guard);

    const routes = await routeByDate(destination, changes);
    await this.prepare(destination, routes, changes.put ?? []);
    const written: Written = { put: 0, deleted: 0, ids: [] };
    for (const [name, own] of routes) {
      const result = await this.batch(
        name,
        own.map((position) => operations[position]),
        changes.guard,
      );
      written.put += result.put;
      written.deleted += result.deleted;
      for (const [i, id] of result.ids.entries()) written.ids[own[i]] = id;
    }
    return written;
  }

  /** Writes each item that can be written, and resolves, once those are durable, with what came of each. */
  writeEach(items: readonly Item[]): Promise<Placed[]> {
    const { destination } = this;
    if (typeof destination === 'string') return this.each(destination, items);
    return itemsByDate(destination, items, {
      requireWritable: (name) => this.requireWritable(name),
      write: (name, own) => this.each(name, own),
    });
  }

  /** Under a guard it reaches only the documents that match the guard. */
  async deleteByQuery(asked: Query): Promise<Written> {
    const { guard } = this.rules;
    const query: Query = guard ? { type: 'bool', filter: [asked, guard] } : asked;
    const written: Written = { put: 0, deleted: 0, ids: [] };
    for (const name of this.existing()) {
      const result: Written = this.isOpenSearch(name)
        ? await this.catalog.openSearch(name).deleteByQuery({ query })
        : await this.catalog.use(name, (index) => index.deleteByQuery({ query }));
      written.deleted += result.deleted;
      written.warnings = result.warnings;
    }
    return written;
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

  private batch(name: string, operations: Operation[], onlyIf?: Query): Promise<Written> {
    if (this.isOpenSearch(name)) return this.catalog.openSearch(name).batch(operations, { onlyIf });
    const { guard, strictGuard } = this.rules;
    return this.catalog.use(name, (index) => index.batch(operations, { guard, strictGuard, onlyIf }));
  }

  private async each(name: string, items: readonly Item[]): Promise<Placed[]> {
    const { catalog } = this;
    const { guard, strictGuard } = this.rules;
    const outcomes = this.isOpenSearch(name)
      ? await itemsOnOpenSearch(
          catalog.openSearch(name),
          items,
          (catalog.config.opensearch[name].schema as Schema | undefined)?.id,
        )
      : await catalog.use(name, (index) => index.writeEach(items, { guard, strictGuard }));
    return outcomes.map((outcome) => ({ ...outcome, index: name }));
  }

  /** The indexes that the caller's writes may have gone to, in order of name. */
  private existing(): string[] {
    const { destination } = this;
    return typeof destination === 'string' ? [destination] : destination.existing();
  }

  /** Tries each document on its index's mapping and on the guard, and then makes the missing indexes. */
  private async prepare(
    indexes: DatedIndexes,
    positions: Map<string, number[]>,
    documents: readonly unknown[],
  ): Promise<void> {
    for (const name of positions.keys()) this.requireWritable(name);
    const missing = [...positions.keys()].filter((name) => indexes.isMissing(name));
    if (missing.length === 0 && positions.size <= 1) return;

    const template = missing.length > 0 ? await indexes.template() : undefined;
    for (const [name, own] of positions) {
      const { mapping } =
        template && missing.includes(name) ? template : await this.catalog.use(name, (index) => index.snapshot);
      const puts = own.filter((position) => position < documents.length);
      await indexes.rehearse(
        mapping,
        puts.map((position) => ({ document: documents[position], where: `Document ${position + 1}` })),
      );
    }
    if (template) for (const name of missing) await indexes.create(name, template);
  }

  private requireWritable(name: string): void {
    requireVisible(this.name, name, this.rules.isVisible);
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
