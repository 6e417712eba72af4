import { loadPlugins, type Plugins } from '../../engine/plugins/Plugins.js';
import type { Schema } from '../../engine/schema/Schema.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import type { EmbedderSettings } from '../../store/embedders/EmbedderSettings.js';
import { Embedders } from '../../store/embedders/Embedders.js';
import { Cluster, type ClusterOptions, type ClusterRequest } from './Cluster.js';
import { attachedLayout } from './layout/attachedLayout.js';
import { ClusterAnalysis } from './layout/ClusterAnalysis.js';
import { HomeLayout } from './layout/HomeLayout.js';
import type { HomeMeta } from './layout/homeMapping.js';
import type { Layout, Property } from './layout/Layout.js';
import { OpenSearchError } from './replies.js';

export interface OpenSearchOptions extends ClusterOptions {
  /** What this member is called here. */
  name: string;
  /** Its name in OpenSearch. Default: `name`. */
  index?: string;
  /** With a schema, even `{}`, the first write creates the index. Without one, a missing index is an error. */
  schema?: Schema;
  /** For an index that is created. Default: the cluster's. */
  shards?: number;
  replicas?: number;
  /** How long searches share one snapshot, and so may miss the writes of other processes. Default 500. */
  refreshMs?: number;
  /**
   * How many shards the snapshots that `keepAliveMs` pins may hold open in the cluster, for all members of this process.
   * Default 100, of the 300 that a node allows.
   */
  keptContexts?: number;
  /** As for `openIndex`. */
  backlogBytes?: number;
  plugins?: string[];
  embedders?: Record<string, EmbedderSettings>;
  limits?: Partial<Limits>;
}

type Mappings = Record<string, { mappings: Property }>;

/** One index of a cluster: its address, and how its fields lie. */
export class ClusterIndex {
  /** The member's name, for hits and messages. */
  readonly name: string;
  /** Its name in OpenSearch. */
  readonly index: string;
  readonly cluster: Cluster;
  readonly embedders: Embedders;
  private readonly path: string;
  private loadingPlugins: Promise<Plugins> | undefined;
  private known: { mappings: string; layout: Layout } | undefined;
  private routings: string[] = [];
  private hasIdValues = true;

  constructor(
    readonly options: OpenSearchOptions,
    readonly limits: Limits,
  ) {
    const { name, index = name } = options;
    this.name = name;
    this.index = index;
    this.path = `/${encodeURIComponent(index)}`;
    this.cluster = new Cluster(name, options);
    this.embedders = new Embedders(options.embedders);
  }

  /** `request.path` follows the index's own. */
  request<Body>(request: ClusterRequest, deadline: Deadline): Promise<Body> {
    return this.cluster.request({ ...request, path: this.path + request.path }, deadline);
  }

  plugins(): Promise<Plugins> {
    this.loadingPlugins ??= loadPlugins(this.options.plugins);
    return this.loadingPlugins;
  }

  /** Reads the mapping anew, since any writer may have added to it. Undefined if there is no such index. */
  async findLayout(deadline: Deadline): Promise<Layout | undefined> {
    const found = await this.request<Mappings>({ method: 'GET', path: '/_mapping', isQuick: true }, deadline).catch(
      (error) => {
        if (error instanceof OpenSearchError && error.code === 'NOT_FOUND') return undefined;
        throw error;
      },
    );
    if (found === undefined) return undefined;
    const mappings = JSON.stringify(found);
    if (this.known?.mappings === mappings) return this.known.layout;
    const layout = await this.layoutOf(found, deadline);
    this.known = { mappings, layout };
    return layout;
  }

  async layout(deadline: Deadline): Promise<Layout> {
    const layout = await this.findLayout(deadline);
    if (layout !== undefined) return layout;
    throw this.notFound();
  }

  /** The cluster has refused to load `_id` into its heap, so later layouts do without. */
  forgoIdValues(): void {
    this.hasIdValues = false;
    this.known = undefined;
  }

  notFound(): CallaError {
    return new CallaError(
      'NOT_FOUND',
      `OpenSearch has no index "${this.index}" for the member "${this.name}". Correct the name, copy an index there, ` +
        'or give the member a schema ({} will do) so that the first write creates it.',
    );
  }

  /** A routing value for each shard. Only the cluster knows how it hashes them, so they are found by trying. */
  async shardRoutings(shardCount: number, deadline: Deadline): Promise<string[]> {
    if (this.routings.length === shardCount) return this.routings;
    const byShard = new Map<number, string>();
    for (let tried = 0; byShard.size < shardCount; tried += shardCount) {
      const tries = Array.from({ length: shardCount }, async (_, i) => {
        const routing = String(tried + i);
        const request = { method: 'GET', path: '/_search_shards', querystring: { routing } } as const;
        const { shards } = await this.request<{ shards: { shard: number }[][] }>(request, deadline);
        byShard.set(shards[0][0].shard, routing);
      });
      await Promise.all(tries);
    }
    this.routings = [...byShard.values()];
    return this.routings;
  }

  private async layoutOf(found: Mappings, deadline: Deadline): Promise<Layout> {
    const [only, ...others] = Object.values(found);
    if (only === undefined || others.length > 0) {
      const remedy = 'Make each a member, and join them in a Calla alias.';
      throw new CallaError('UNSUPPORTED', `"${this.index}" stands for several OpenSearch indexes. ${remedy}`);
    }
    const { limits } = this;
    const meta = only.mappings._meta?.calla as HomeMeta | undefined;
    if (meta !== undefined)
      return new HomeLayout(only.mappings, meta, this.name, { plugins: await this.plugins(), limits });
    const analysis = new ClusterAnalysis(this.cluster, this.path);
    return attachedLayout(only.mappings, analysis, { limits, hasIdValues: this.hasIdValues }, deadline);
  }
}
