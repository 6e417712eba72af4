import { LRUCache } from 'lru-cache';
import { refuseFiles } from '../../engine/schema/inlineFiles.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import { restrict } from '../../shards/restricted/restrict.js';
import type { Searchable } from '../../shards/Searchable.js';
import type { Shard } from '../../shards/Shard.js';
import type { Catalog, NewIndex } from '../catalog/Catalog.js';
import { membersOf } from '../catalog/defineAlias.js';
import type { Entry, Listing } from '../catalog/Listing.js';
import { namesOf, withoutPaths } from '../catalog/names.js';
import { schemaOf, updateSchemas } from '../catalog/schemaChanges.js';
import { visibleDestination, type Writes, WriteTarget } from '../catalog/WriteTarget.js';
import type { AliasConfig } from '../config/Config.js';
import { RemoteWrites } from '../relay/RemoteWrites.js';
import type { Grant, Narrowing } from './Grant.js';
import { HidingWriteTarget } from './HidingWriteTarget.js';
import type { MisfitLog } from './MisfitLog.js';

/** Of the names whose views are kept. */
const CACHED_CHARACTERS = 2048;

type Watch = ReturnType<MisfitLog['watcher']> | undefined;

/** What a name stood for while the catalog had this listing. */
interface View {
  listing: Listing;
  members: readonly Shard[];
  searchable: Searchable;
  watch: Watch;
}

/** The catalog as one caller may see and change it. Every way into the gateway goes through one of these. */
export class Session {
  private readonly views = new LRUCache<string, View>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_, expression) => expression.length,
  });
  private readonly sees = (name: string): boolean => this.grant.sees(name);

  constructor(
    private readonly catalog: Catalog,
    readonly grant: Grant,
    private readonly misfits?: MisfitLog,
  ) {}

  entries(): Entry[] {
    return this.catalog
      .entries()
      .filter(({ name }) => this.sees(name) && this.reachesAnything(name))
      .map((entry) => this.censor(entry));
  }

  /** `a,b` and `logs-*` are described as aliases. */
  entry(expression: string): Entry {
    const members = this.members(expression).map(({ name }) => name);
    const entry = this.catalog.listing.get(expression);
    return entry === undefined ? { name: expression, kind: 'alias', members } : this.censor(entry);
  }

  /** The indexes behind a name, `a,b` or `logs-*` that are on the key's list. Its filter is not applied to them. */
  members(expression: string): Shard[] {
    if (!this.grant.seesEveryIndex) {
      for (const name of namesOf(expression)) {
        if (name.includes('*')) continue;
        this.grant.requireIndex(name);
        if (this.reachesAnything(name)) continue;
        throw new CallaError(
          'FORBIDDEN',
          `This key may use no member of "${name}". Add the members to the key's indexes too.`,
        );
      }
    }
    return this.catalog.members(expression, this.sees);
  }

  /** `hold` may put a snapshot in the place of each member. */
  searchable(expression: string, hold?: (member: Shard) => Shard): Searchable {
    let view = this.views.get(expression);
    if (view?.listing !== this.catalog.listing) {
      const members = this.members(expression);
      const watch = this.misfits?.watcher(this.grant);
      view = { listing: this.catalog.listing, members, watch, searchable: this.combine(expression, members, watch) };
      this.views.set(expression, view);
    }
    return hold ? this.combine(expression, view.members.map(hold), view.watch) : view.searchable;
  }

  /** The same caller, as a front gateway that speaks for one of its own. */
  narrowed(narrowing: Narrowing): Session {
    return new Session(this.catalog, this.grant.narrowed(narrowing));
  }

  writeTarget(name: string): Writes {
    this.grant.requireRole('write');
    this.grant.requireIndex(name);
    this.catalog.entry(name, this.sees);
    const destination = visibleDestination(this.catalog, name, this.sees);
    if (typeof destination === 'string' && this.catalog.find(destination)?.kind === 'remote') {
      return new RemoteWrites(this.catalog.relay(destination), this.grant.narrowing);
    }
    const rules = { ...this.grant.guarding, isVisible: this.sees };
    return this.grant.hiddenFields
      ? new HidingWriteTarget(this.catalog, name, rules, this.grant)
      : new WriteTarget(this.catalog, name, rules);
  }

  /** Checks that the caller may create or replace an index or an alias of this name. */
  requireAdmin(name: string): void {
    this.grant.requireRole('admin');
    this.grant.requireIndex(name);
  }

  createIndex(name: string, options: NewIndex): Promise<Entry> {
    this.requireAdmin(name);
    refuseFiles(options.schema);
    return this.catalog.createIndex(name, options);
  }

  async reindex(expression: string, options: NewIndex): Promise<Entry> {
    refuseFiles(options.schema);
    await this.catalog.reindexer.run(this.administered(expression), options);
    return this.entry(expression);
  }

  async updateSchema(expression: string, changes: Schema): Promise<Entry> {
    const names = this.administered(expression);
    refuseFiles(changes);
    await updateSchemas(this.catalog, names, changes);
    return this.entry(expression);
  }

  schema(name: string): Promise<Schema | undefined> {
    this.administered(name);
    return schemaOf(this.catalog, name);
  }

  async promote(expression: string): Promise<Entry> {
    const names = this.administered(expression);
    const local = names.filter((name) => this.catalog.find(name)?.kind === 'index');
    await this.catalog.promote(local.length > 0 ? local : names);
    return this.entry(expression);
  }

  cancelReindex(expression: string): boolean {
    return this.catalog.reindexer.cancel(this.administered(expression));
  }

  /** The share that is done tells of documents outside a filter, so a caller with one is not told. */
  reindexing(expression: string): number | undefined {
    if (this.grant.filter !== undefined) return undefined;
    return this.catalog.reindexer.progress(this.members(expression).map(({ name }) => name));
  }

  async setAlias(name: string, alias: AliasConfig): Promise<Entry> {
    const { members = [], write } = alias;
    this.requireAdmin(name);
    refuseFiles(alias.schema);
    this.requireWholeAlias(name);
    for (const member of membersOf(write === undefined ? members : [...members, write])) {
      this.grant.requireIndex(member);
      if (!member.includes('*')) this.catalog.entry(member, this.sees);
    }
    return this.censor(await this.catalog.setAlias(name, alias));
  }

  async drop(name: string, kind: 'index' | 'alias'): Promise<void> {
    this.requireAdmin(name);
    if ((this.catalog.entry(name, this.sees).kind === 'alias') !== (kind === 'alias')) {
      throw new CallaError(
        'NOT_FOUND',
        `"${name}" is not an ${kind}. Use ${kind === 'alias' ? 'dropIndex' : 'dropAlias'}.`,
      );
    }
    this.requireWholeAlias(name);
    if (this.catalog.refresh().entries.some((entry) => entry.members?.includes(name) && !this.sees(entry.name))) {
      throw new CallaError('FORBIDDEN', `"${name}" is a member of an alias that this key may not use.`);
    }
    await this.catalog.drop(name);
  }

  /** A member's failure may name its files. */
  withoutPaths(message: string): string {
    return withoutPaths(message, this.catalog.config.data);
  }

  private combine(expression: string, members: readonly Shard[], watch: Watch): Searchable {
    const whole = this.catalog.combine(expression, members);
    const { filter, hiddenFields, isRestricted } = this.grant;
    return isRestricted ? restrict(watch?.(whole) ?? whole, { filter, hiddenFields }) : whole;
  }

  /** The indexes behind a name, for work that touches every document of each. */
  private administered(expression: string): string[] {
    this.grant.requireRole('admin');
    if (this.grant.filter === undefined) return this.members(expression).map(({ name }) => name);
    throw new CallaError('FORBIDDEN', "This reaches documents outside the key's filter. Use a key without one.");
  }

  /** Changing an alias would take away members that the caller cannot see. */
  private requireWholeAlias(name: string): void {
    if (this.catalog.find(name)?.members?.every(this.sees) === false) {
      throw new CallaError(
        'FORBIDDEN',
        `The alias "${name}" has members that this key may not use, so it may not change it.`,
      );
    }
  }

  private reachesAnything(name: string): boolean {
    if (this.grant.seesEveryIndex) return true;
    const leaves = this.catalog.listing.leaves([name]);
    return leaves.length === 0 || leaves.some(this.sees);
  }

  private censor(entry: Entry): Entry {
    const { name, kind, members, write } = entry;
    if (members === undefined) return entry;
    const shown = this.grant.terms.role === 'admin' ? entry : { ...entry, schema: undefined };
    if (this.grant.seesEveryIndex) return shown;
    const seesWrite = write !== undefined && membersOf([write]).every(this.sees);
    return { ...(seesWrite ? shown : { name, kind }), members: members.filter(this.sees) };
  }
}
