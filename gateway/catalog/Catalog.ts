import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { loadPlugins } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { CallaError } from '../../grammar/CallaError.js';
import { createAlias } from '../../shards/alias/Alias.js';
import type { MemberState } from '../../shards/Liveness.js';
import type { Index } from '../../shards/local/Index.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { type OpenSearchIndex, openSearchIndex } from '../../shards/opensearch/OpenSearchIndex.js';
import { type RemoteShard, remoteShard } from '../../shards/remote/RemoteShard.js';
import { type Searchable, searchableOf } from '../../shards/Searchable.js';
import type { Awaitable, Shard } from '../../shards/Shard.js';
import { followerRefusal } from '../../store/commit/CommitRecord.js';
import { hasCode } from '../../store/directory/Directory.js';
import { commitStamp } from '../../store/IndexLocation.js';
import type { IndexOptions } from '../../store/IndexOptions.js';
import { deleteIndex } from '../../store/upkeep/deleteIndex.js';
import type { CommitSummary } from '../../store/upkeep/listSnapshots.js';
import { promoteIndex } from '../../store/upkeep/promoteIndex.js';
import type { AliasConfig, Config } from '../config/Config.js';
import { hasSameLimits } from '../config/reloading.js';
import { Relay } from '../relay/Relay.js';
import { AliasFiles, parseAlias } from './AliasFiles.js';
import { DatedPattern } from './DatedPattern.js';
import { DatedSeries } from './DatedSeries.js';
import { completeAlias, defineAlias } from './defineAlias.js';
import { IndexFolders } from './IndexFolders.js';
import { ALL_VISIBLE, type Entry, Listing, type Visibility } from './Listing.js';
import { checkName, namesOf } from './names.js';
import { FOLLOW_MS, OpenIndexes } from './OpenIndexes.js';
import { Reindexer } from './Reindexer.js';

export type NewIndex = Pick<IndexOptions, 'schema' | 'shards'>;

/** How long the writer's lock is kept after the last write or merge, so that `calla index` works beside a server. */
const WRITER_IDLE_MS = 1000;

/** Everything that has a name: the indexes and aliases of a data folder, and the members that the config declares. */
export class Catalog {
  readonly indexes: OpenIndexes;
  readonly reindexer = new Reindexer(this);
  private readonly folders: IndexFolders;
  private readonly aliasFiles: AliasFiles;
  private declaredAliases: Entry[] = [];
  private remotes = new Map<string, RemoteShard>();
  private readonly relays = new Map<string, Relay>();
  private clusters = new Map<string, OpenSearchIndex>();
  /** Members that a reload has replaced or removed, and that may still be answering. */
  private readonly retired = new Set<{ close(): unknown }>();
  private readonly listeners = new Set<() => void>();
  private current = new Listing([]);
  private signature: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(readonly config: Config) {
    this.folders = new IndexFolders(config.data);
    this.aliasFiles = new AliasFiles(config.data);
    this.indexes = new OpenIndexes((name) => this.open(name), config.limits);
    this.prepare(config)();
  }

  /** Checks the members that a config declares, and returns the step that puts them in force. */
  prepare(next: Config): () => void {
    const { config } = this;
    const { limits } = next;
    const aliases = Object.entries(next.aliases).map(
      ([name, alias]): Entry => ({ name, kind: 'alias', ...completeAlias(name, alias) }),
    );
    const keeps = (kind: 'remotes' | 'opensearch', name: string): boolean =>
      hasSameLimits(config, next) && isDeepStrictEqual(config[kind][name], next[kind][name]);
    const remotes = Object.entries(next.remotes).map(
      ([name, remote]) =>
        (keeps('remotes', name) && this.remotes.get(name)) || remoteShard({ ...remote, name, limits }),
    );
    const clusters = Object.entries(next.opensearch).map(
      ([name, cluster]) =>
        (keeps('opensearch', name) && this.clusters.get(name)) ||
        openSearchIndex({ ...cluster, name, limits, plugins: config.plugins, embedders: config.embedders }),
    );
    return () => {
      for (const [name, remote] of this.remotes) {
        if (remotes.includes(remote)) continue;
        this.retire(remote, this.relays.get(name));
        this.relays.delete(name);
      }
      for (const cluster of this.clusters.values()) if (!clusters.includes(cluster)) this.retire(cluster);
      this.declaredAliases = aliases;
      this.remotes = new Map(remotes.map((remote) => [remote.name, remote]));
      this.clusters = new Map(clusters.map((cluster) => [cluster.name, cluster]));
      this.signature = undefined;
    };
  }

  /** The names as last seen. A new object whenever they have changed. */
  get listing(): Listing {
    if (this.signature === undefined) this.refresh();
    return this.current;
  }

  entries(): readonly Entry[] {
    return this.listing.entries;
  }

  /** Looks at the folder again before it says that there is none. */
  find(name: string): Entry | undefined {
    return this.listing.get(checkName(name)) ?? this.refresh().get(name);
  }

  entry(name: string, isVisible: Visibility = ALL_VISIBLE): Entry {
    const entry = this.find(name);
    if (entry === undefined) throw this.current.notFound(name, isVisible);
    return entry;
  }

  /** Searches a name, `a,b` or `logs-*`, as it stands now. */
  resolve(expression: string): Searchable {
    return this.combine(expression, this.members(expression));
  }

  /** The indexes behind a name, `a,b` or `logs-*`, in order. A local one is opened when it is pinned. */
  members(expression: string, isVisible: Visibility = ALL_VISIBLE): Shard[] {
    const names = namesOf(expression);
    for (const name of names) {
      const isMatched = (listing: Listing): boolean => listing.matching(name).some(isVisible);
      if (!name.includes('*')) this.entry(name, isVisible);
      else if (!isMatched(this.listing) && !isMatched(this.refresh())) throw this.current.notFound(name, isVisible);
    }
    return this.current
      .leaves(names)
      .filter(isVisible)
      .map((name) => this.member(name));
  }

  combine(name: string, members: readonly Shard[]): Searchable {
    const { limits } = this.config;
    return members.length === 1 && members[0].name === name
      ? searchableOf(members[0], limits)
      : createAlias(members, { name, limits });
  }

  pathOf(name: string): string {
    return join(this.config.data, checkName(name));
  }

  /** For a name that is a local index, or is free to become one. */
  pathOfIndex(name: string): string {
    const { kind = 'index' } = this.listing.get(name) ?? {};
    if (kind === 'index') return this.pathOf(name);
    throw new CallaError(
      'BAD_NAME',
      `"${name}" is ${kind === 'alias' ? 'an alias' : 'kept elsewhere'}. Name an index.`,
    );
  }

  /** For a local index that is not open, a text that changes with every commit. */
  stampOf(name: string): string | undefined {
    if (this.listing.get(name)?.kind !== 'index' || this.indexes.has(name)) return undefined;
    return commitStamp(this.pathOf(name));
  }

  /** Sees at once what has been committed to an index past its open self. */
  hearOfCommit(name: string): void {
    if (this.listing.get(name) === undefined) this.refresh();
    this.indexes.catchUp(name);
  }

  /** Makes writable those of `names` that are followers. It is an error if none is. */
  async promote(names: readonly string[]): Promise<(CommitSummary & { name: string })[]> {
    const promoted = [];
    for (const name of names) {
      try {
        promoted.push({ name, ...(await promoteIndex(this.pathOfIndex(name))) });
        this.hearOfCommit(name);
      } catch (error) {
        if (!hasCode(error, 'ALREADY_EXISTS') || (promoted.length === 0 && name === names.at(-1))) throw error;
      }
    }
    return promoted;
  }

  /** The one index of this gateway or of OpenSearch that takes the writes to a name. The name need not exist yet. */
  writeTarget(name: string): string {
    const target = this.destination(name);
    if (typeof target === 'string') {
      if (!this.remotes.has(target)) return target;
      throw new CallaError('READ_ONLY', `"${name}" belongs to another gateway. Do this at that gateway.`);
    }
    throw new CallaError(
      'READ_ONLY',
      `The alias "${name}" picks an index by each document's date. Name one of its indexes.`,
    );
  }

  /** Follows aliases to where the writes to a name go. `beforeNaming` may throw, to keep a name out of an error. */
  destination(name: string, beforeNaming?: (name: string) => void): string | DatedSeries {
    const entry = this.find(name);
    if (entry?.kind !== 'alias') return name;
    this.current.leaves([name]);
    if (entry.write === undefined) {
      beforeNaming?.(name);
      throw new CallaError(
        'READ_ONLY',
        `The alias "${name}" names no member to write to. Give it one, or write to an index.`,
      );
    }
    return DatedPattern.isDated(entry.write)
      ? new DatedSeries(entry.write, entry)
      : this.destination(entry.write, beforeNaming);
  }

  /** Keeps a local index open while `work` runs. */
  use<T>(name: string, work: (index: Index) => Awaitable<T>): Promise<T> {
    return this.indexes.use(name, work);
  }

  /** `name` is that of a remote member. */
  relay(name: string): Relay {
    const relay = this.relays.get(name) ?? new Relay(name, this.config.remotes[name]);
    this.relays.set(name, relay);
    return relay;
  }

  async refuseFollower(name: string): Promise<void> {
    this.indexes.catchUp(name);
    if (await this.use(name, (index) => index.isFollower)) throw followerRefusal(`The index "${name}"`);
  }

  openSearch(name: string): OpenSearchIndex {
    const index = this.clusters.get(name);
    if (index !== undefined) return index;
    throw new CallaError(
      'NOT_FOUND',
      `"${name}" is not an OpenSearch index. Declare it under "opensearch" in the config file.`,
    );
  }

  /** How each remote or OpenSearch member is doing. */
  memberStates(): Promise<{ name: string; state: MemberState }[]> {
    const external = [...this.remotes.values(), ...this.clusters.values()];
    return Promise.all(external.map(async (member) => ({ name: member.name, state: await member.state() })));
  }

  async createIndex(name: string, options: NewIndex = {}): Promise<Entry> {
    if (this.refresh().get(name) !== undefined) {
      throw new CallaError('ALREADY_EXISTS', `"${name}" exists already. Choose another name, or drop it first.`);
    }
    const { limits, plugins } = this.config;
    const index = await openIndex(this.pathOf(name), { ...options, name, create: 'new', limits, plugins });
    await index.close();
    return this.entry(name);
  }

  /** Creates an index unless it exists, or comes to exist meanwhile. */
  async ensureIndex(name: string, options: NewIndex): Promise<void> {
    await this.createIndex(name, options).catch((error) => {
      if (!(error instanceof CallaError && error.code === 'ALREADY_EXISTS')) throw error;
    });
  }

  /** Replaces all that the alias was. */
  async setAlias(name: string, alias: AliasConfig): Promise<Entry> {
    const { aliases, limits, plugins } = this.config;
    if (Object.hasOwn(aliases, name)) {
      throw new CallaError('READ_ONLY', `"${name}" is declared in the config file. Change it there.`);
    }
    if (alias.schema !== undefined) Mapping.of(alias.schema, { plugins: await loadPlugins(plugins), limits });
    await this.aliasFiles.write(name, defineAlias(this.refresh(), name, alias));
    this.refresh();
    return this.entry(name);
  }

  /** Deletes an index with its files, or an alias without its members. */
  async drop(name: string): Promise<void> {
    const holder = this.refresh().entries.find(({ members }) => members?.includes(name));
    const { kind } = this.entry(name);
    if (kind === 'remote' || Object.hasOwn(this.config.aliases, name))
      throw new CallaError('READ_ONLY', `"${name}" is declared in the config file. Remove it there.`);
    if (holder !== undefined) {
      throw new CallaError(
        'READ_ONLY',
        `"${name}" is a member of the alias "${holder.name}". Repoint or drop that first.`,
      );
    }
    if (kind === 'alias') await this.aliasFiles.remove(name);
    else if (kind === 'opensearch') await this.openSearch(name).drop();
    else await this.indexes.close(name).then(() => deleteIndex(this.pathOf(name)));
    this.folders.forget();
    this.refresh();
  }

  /** From now on notices what other processes do to the folder, and closes idle indexes. */
  follow(onError: (error: unknown) => void, { keepsAlive = false } = {}): void {
    let wasFailing = false;
    const look = async (): Promise<void> => {
      try {
        // In this order, since looking at the folder may need one of the files that closing frees.
        await this.indexes.tend();
        this.refresh();
        wasFailing = false;
      } catch (error) {
        if (!wasFailing) onError(error);
        wasFailing = true;
      }
    };
    this.timer ??= setInterval(look, FOLLOW_MS);
    if (!keepsAlive) this.timer.unref();
  }

  /** Calls `listener` when names come, go or are repointed. Returns the way to stop. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  refresh(): Listing {
    const indexes = this.folders.read();
    const aliases = [...this.aliasFiles.read()];
    const signature = JSON.stringify([indexes, aliases]);
    if (signature === this.signature) return this.current;

    const before = this.current;
    this.signature = signature;
    this.current = new Listing([
      ...aliases.map(([name, text]): Entry => ({ name, kind: 'alias', ...parseAlias(text) })),
      ...indexes.map((name): Entry => ({ name, kind: 'index' })),
      ...this.declaredAliases,
      ...Array.from(this.remotes.keys(), (name): Entry => ({ name, kind: 'remote' })),
      ...Array.from(this.clusters.keys(), (name): Entry => ({ name, kind: 'opensearch' })),
    ]);
    for (const { name } of before.entries) {
      // Its files are gone, so nothing that closing fails to do can matter.
      if (this.current.get(name)?.kind !== 'index') this.indexes.close(name).catch(() => {});
    }
    for (const listener of this.listeners) listener();
    return this.current;
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    for (const relay of this.relays.values()) relay.close();
    const external = [...this.remotes.values(), ...this.clusters.values(), ...this.retired];
    this.retired.clear();
    await Promise.all([this.indexes.closeAll(), ...external.map((member) => member.close())]);
  }

  /** Closes a member, and its relay, once the requests in flight have had their time. */
  private retire(member: RemoteShard | OpenSearchIndex, relay?: Relay): void {
    const retired = { close: () => Promise.allSettled([member.close(), relay?.close()]) };
    this.retired.add(retired);
    setTimeout(() => this.retired.delete(retired) && retired.close(), this.config.limits.shutdownMs).unref();
  }

  private member(name: string): Shard {
    const external = this.remotes.get(name) ?? this.clusters.get(name);
    return external ?? this.indexes.member(name);
  }

  private async open(name: string): Promise<Index> {
    if (this.entry(name, () => false).kind !== 'index') {
      throw new CallaError('BAD_NAME', `"${name}" is not an index of this data folder. Name one that is.`);
    }
    const { limits, plugins, embedders } = this.config;
    const options = { name, limits, plugins, embedders, idleMs: WRITER_IDLE_MS, refreshMs: 0 };
    return openIndex(this.pathOf(name), { ...options, create: false });
  }
}
