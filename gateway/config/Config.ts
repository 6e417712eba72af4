import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import type {
  EmbedderSettings,
  ModuleEmbedder,
  OpenAiEmbedder,
  TransformersEmbedder,
} from '../../store/embedders/EmbedderSettings.js';

/** Each role includes those before it. */
export const ROLES = ['search', 'write', 'admin'] as const;
export type Role = (typeof ROLES)[number];

/** A gateway's settings, with the defaults filled in and the secrets read. */
export interface Config {
  /** The folder that holds one folder for each index. */
  data: string;
  host: string;
  port: number;
  /** Lets a gateway without keys listen beyond loopback. */
  allowAnonymous: boolean;
  /** The names that a `Host` header may give, beside `localhost` and IP addresses. `*` is a wildcard. */
  allowedHosts: string[];
  /** The origins whose pages may call the gateway. */
  corsOrigins: string[];
  keys: KeyConfig[];
  identityProviders: IdentityProviderConfig[];
  /** Which indexes and aliases get a GraphQL root of their own: all, none, or those that match these patterns. */
  typedRoots: boolean | string[];
  /** Lets a GraphQL client send the hash of a text that it has sent before. */
  persistedQueries: boolean;
  /** GraphQL documents by id, or the path of a JSON file of them. */
  trustedDocuments?: string | Record<string, string>;
  graphiql: boolean;
  console: boolean;
  limits: Limits & GatewayLimits;
  log: { level: LogLevel; slowMs: number };
  /** Paths or URLs of plugin modules. */
  plugins: string[];
  embedders: Record<string, EmbedderSettings>;
  aliases: Record<string, AliasConfig>;
  /** By the name or the pattern of the copies. */
  follow: Record<string, FollowConfig>;
  remotes: Record<string, RemoteConfig>;
  opensearch: Record<string, OpenSearchConfig>;
}

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Takes one line of JSON at a time. */
export interface LogDestination {
  write(line: string): void;
}

export interface KeyConfig {
  /** Stands for the key in logs and tokens. */
  name: string;
  key: string;
  role: Role;
  /** Names, or patterns such as `logs-*`. */
  indexes: string[];
  /** LQL conditions that every document it reads or writes must meet. */
  filter?: string;
  /** What it or its tokens write must be inside the filter by every value of a field, and not just by one. */
  strictFilter?: boolean;
  /** It and its tokens may run the `trustedDocuments`, and do nothing else. */
  trustedOnly?: boolean;
  /** These do not exist for it or its tokens, nor what is inside them or made from them. A name may end in `*`. */
  hiddenFields?: string[];
  /** How many of its requests may be in flight before it gets 429. */
  concurrency?: number;
}

/** Lets in whoever holds a token of this issuer, as a key with these settings would. Claims fill the filter's variables. */
export interface IdentityProviderConfig extends Omit<KeyConfig, 'key'> {
  /** The token's `iss`, exactly. */
  issuer: string;
  /** What its `aud` must name. */
  audience: string;
  /** The URL of the issuer's public keys. */
  jwks: string;
  /** The claim behind each variable that is not named after its own. A list is a path into nested claims. */
  claims?: Record<string, string | string[]>;
}

/** Whether callers must say who they are. */
export function needsKey({ keys, identityProviders }: Config): boolean {
  return keys.length + identityProviders.length > 0;
}

/** What only an alias that writes by a dated pattern can have. */
export interface DatedSettings {
  /** The schema of each new index. */
  schema?: Schema;
  /** The shards of each new index. */
  shards?: number;
  /** How long after its last moment an index is deleted, such as `30d`. */
  keep?: string;
  /** How far in the past and in the future a document's date may lie, such as `30d,1d`. */
  accept?: string;
}

export interface AliasConfig extends DatedSettings {
  /** Names, or patterns such as `logs-*`. Default: what `write` names. */
  members?: string[];
  /** The member that takes writes, or a dated pattern such as `logs-{at:yyyy-MM-dd}`. */
  write?: string;
}

/** Where a read-only copy is kept current from. */
export interface FollowConfig {
  /** `http://host:4000/indexes/NAME`, `s3://bucket/path` or a folder. For a pattern, it ends in that pattern. */
  source: string;
  key?: string;
  /** A certificate authority, as PEM text. */
  ca?: string;
}

/** An index or alias of another Calla gateway. */
export interface RemoteConfig {
  /** Gateways that hold the same documents, tried in turn. */
  urls: string[];
  /** Its name there. Default: its name here. */
  index?: string;
  key?: string;
  /** A certificate authority, as PEM text. */
  ca?: string;
  /** How long a gateway may show no life before the next is asked, or `allowPartial` goes on without it. */
  failoverMs?: number;
}

export interface OpenSearchConfig {
  urls: string[];
  /** Its name there. Default: its name here. */
  index?: string;
  username?: string;
  password?: string;
  /** Signs requests for Amazon OpenSearch Service. */
  aws?: { region: string };
  /** A certificate authority, as PEM text. */
  ca?: string;
  /** Makes OpenSearch the index's home. Without it, an existing index is attached by its mapping. */
  schema?: Record<string, unknown>;
  shards?: number;
  replicas?: number;
  /** How long searches share one snapshot, and so may miss the writes of other processes. */
  refreshMs?: number;
  /** How many shards the snapshots of `keepAliveMs` may hold open there. */
  keptContexts?: number;
  /** How long the cluster may show no life before `allowPartial` goes on without it. */
  failoverMs?: number;
}

/** The limits that only a server has. */
export interface GatewayLimits {
  /** Bytes of a JSON body. */
  bodyBytes: number;
  /** Commas and opening brackets of a JSON body, outside its strings: about the number of its values. */
  bodyValues: number;
  /** Actions in one `_bulk` request. */
  bulkActions: number;
  /** Bytes of an uploaded file. */
  uploadBytes: number;
  /** How long an upload may take to bring 64 KB, while another waits for its place. */
  uploadStallMs: number;
  /** Nesting of a GraphQL selection. */
  depth: number;
  /** Fields in a GraphQL operation, with its fragments spread. */
  selections: number;
  aliases: number;
  tokens: number;
  /** Nesting of GraphQL variables and literals. A level of `bool` takes three. */
  variableDepth: number;
  /** Requests that run at once. */
  concurrency: number;
  /** Requests that wait for their turn. */
  queue: number;
  queueMs: number;
  subscriptions: number;
  /** Open WebSockets. */
  sockets: number;
  /** How far behind a subscriber may fall. */
  subscriberLagMs: number;
  /** Past this many open indexes, the least recently used are closed. */
  openIndexes: number;
  /** An index that nobody has used for this long is closed. */
  idleIndexMs: number;
  /** How long a stopping server waits for the requests in flight. */
  shutdownMs: number;
}

export const DEFAULT_GATEWAY_LIMITS: Readonly<GatewayLimits> = {
  bodyBytes: 64 << 20,
  bodyValues: 2_000_000,
  bulkActions: 100_000,
  uploadBytes: 4 * 2 ** 30,
  uploadStallMs: 60_000,
  depth: 20,
  selections: 500,
  aliases: 100,
  tokens: 100_000,
  variableDepth: 256,
  concurrency: 64,
  queue: 1024,
  queueMs: 10_000,
  subscriptions: 1000,
  sockets: 4096,
  subscriberLagMs: 30_000,
  openIndexes: 1024,
  idleIndexMs: 300_000,
  shutdownMs: 30_000,
};

/** A secret, or the environment variable or the file that holds it. */
export type Secret = string | { env: string } | { file: string };

type WithSecrets<T, Names extends keyof T> = Omit<T, Names> & { [Name in keyof Pick<T, Names>]: Secret };

/** What a config file or the options of `createGateway` may say. */
export interface ConfigInput
  extends Partial<Omit<Config, 'keys' | 'limits' | 'log' | 'embedders' | 'follow' | 'remotes' | 'opensearch'>> {
  keys?: WithSecrets<KeyConfig, 'key'>[];
  limits?: Partial<Config['limits']>;
  log?: Partial<Config['log']>;
  embedders?: Record<string, ModuleEmbedder | WithSecrets<OpenAiEmbedder, 'key'> | TransformersEmbedder>;
  follow?: Record<string, WithSecrets<FollowConfig, 'key' | 'ca'>>;
  remotes?: Record<string, WithSecrets<RemoteConfig, 'key' | 'ca'>>;
  opensearch?: Record<string, WithSecrets<OpenSearchConfig, 'password' | 'ca'>>;
}

/** The error for going past one of the server's limits. `what` completes "… is over the limit". */
export function overGatewayLimit(limits: GatewayLimits, name: keyof GatewayLimits, what: string): CallaError {
  return new CallaError('LIMIT', `${what} is over the limit of ${limits[name]}. The setting is limits.${name}.`);
}
