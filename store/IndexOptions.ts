import { loadPlugins } from '../engine/plugins/Plugins.js';
import type { Schema } from '../engine/schema/Schema.js';
import type { SearchHooks } from '../engine/search/SearchHooks.js';
import { CallaError } from '../grammar/CallaError.js';
import { DEFAULT_LIMITS, type Limits, LONGEST_TIMER_MS, withDefaults } from '../grammar/limits.js';
import { limitNames, type OptionNames, refuseUnknownOptions, warnOfUnknownOptions } from '../grammar/unknownOptions.js';
import type { Directory } from './directory/Directory.js';
import type { EmbedderSettings } from './embedders/EmbedderSettings.js';
import { Embedders } from './embedders/Embedders.js';
import { defaultName } from './IndexLocation.js';
import type { IndexContext } from './IndexSnapshot.js';
import type { MergePolicy } from './merge/planMerges.js';
import { refuseIfBundled } from './threads/packageFiles.js';

export interface IndexOptions {
  /** For a new index. An existing one takes from it what `updateSchema` would, and refuses the rest. */
  schema?: Schema;
  /** For a new index. Default 1. */
  shards?: number;
  /** What hits call the index. Default: the last part of its path. */
  name?: string;
  /** Takes no lock, and follows the commits of whoever writes. */
  readOnly?: boolean;
  /** True (default) makes the index if it is missing, false fails then, and `'new'` fails unless it is. */
  create?: boolean | 'new';
  /** Takes the lock only to write, and gives it up after this long without writes or merges. */
  idleMs?: number;
  /** How long to wait for another writer before `LOCKED`. Default 3,000. */
  lockTimeoutMs?: number;
  /** How often to look for the commits of other writers. Default 200; 0 leaves it to `refresh`. */
  refreshMs?: number;
  /** How soon a write with `durable: false` is committed. Default 200. */
  persistMs?: number;
  /** The most memory that writes may hold while they wait, before more are `BUSY`. Default: 60% of the heap. */
  backlogBytes?: number;
  /** How many commits `snapshots` and `rollback` can reach. Stored with the index. Default 1. */
  keepCommits?: number;
  merges?: MergeSettings;
  /** The most that all containers together may hold. Default 4 MB. */
  containerBytes?: number;
  /** Files up to this size travel inside the commit file, and cost no sync of their own. Default 64 KB. */
  smallFileBytes?: number;
  /** Past this size, the commit file is written anew without what is no longer kept. Default 1 MB. */
  commitFileBytes?: number;
  /** Hears of a merge or a late commit that failed, and will be tried again. Default: a process warning. */
  onError?(error: Error): void;
  limits?: Partial<Limits>;
  /** Paths or URLs of modules. */
  plugins?: string[];
  /** What fills the vector fields that name an `embedder`, and reads `nearest.text`. */
  embedders?: Record<string, EmbedderSettings>;
  hooks?: SearchHooks;
}

export interface MergeSettings extends Partial<MergePolicy> {
  /** False merges only when `merge` is called. */
  auto?: boolean;
  /** Merges up to this size are done in the write that calls for them, with no worker. Default 32 KB. */
  inlineBytes?: number;
  /** Writes wait while a shard that is being merged has more segments than this. Default 48. */
  maxSegments?: number;
  onProgress?(progress: MergeProgress): void;
  /** @internal Awaited when a worker has written a merged segment, before it takes the place of its inputs. */
  beforePublish?(): Promise<void> | void;
}

export interface MergeProgress {
  shard: number;
  segments: number;
  bytes: number;
  /** From 0 to 1. */
  fraction: number;
}

const MAX_SHARDS = 1024;

/** Those that a load takes too. */
export const STORAGE_OPTIONS = {
  schema: 0,
  shards: 0,
  name: 0,
  lockTimeoutMs: 0,
  keepCommits: 0,
  merges: 0,
  containerBytes: 0,
  smallFileBytes: 0,
  commitFileBytes: 0,
  onError: 0,
  limits: 0,
  plugins: 0,
  embedders: 0,
} as const;

export const INDEX_OPTIONS: OptionNames<IndexOptions> = {
  ...STORAGE_OPTIONS,
  readOnly: 0,
  create: 0,
  idleMs: 0,
  refreshMs: 0,
  persistMs: 0,
  backlogBytes: 0,
  hooks: 0,
};

const MERGE_SETTINGS: OptionNames<MergeSettings> = {
  auto: 0,
  factor: 0,
  smallSegmentBytes: 0,
  maxSegmentBytes: 0,
  maxDeletedShare: 0,
  inlineBytes: 0,
  maxSegments: 0,
  onProgress: 0,
  beforePublish: 0,
};

/** `known` names the options of `of`. Ignoring a misspelt `readOnly`, `replace` or `guard` would write what was not meant. */
export function checkIndexOptions(of: string, known: object, options: IndexOptions): void {
  const { limits, ...others } = options;
  refuseUnknownOptions(of, known, others);
  refuseUnknownOptions('merges', MERGE_SETTINGS, options.merges);
  warnOfUnknownOptions('limits', limitNames(limits), limits);
  checkInteger('shards', options.shards, 1, MAX_SHARDS);
  checkInteger('keepCommits', options.keepCommits, 1, 1000);
  checkNumber('lockTimeoutMs', options.lockTimeoutMs, 0);
  checkNumber('backlogBytes', options.backlogBytes, 0);
  for (const name of ['idleMs', 'refreshMs', 'persistMs'] as const)
    checkNumber(name, options[name], 0, LONGEST_TIMER_MS);
  for (const name of ['containerBytes', 'smallFileBytes', 'commitFileBytes'] as const) {
    checkNumber(name, options[name], 0, 1 << 28);
  }
  const { merges = {} } = options;
  checkNumber('merges.factor', merges.factor, 1.5, 32);
  checkNumber('merges.maxDeletedShare', merges.maxDeletedShare, 0, 1);
  for (const name of ['smallSegmentBytes', 'maxSegmentBytes', 'inlineBytes', 'maxSegments'] as const) {
    checkNumber(`merges.${name}`, merges[name], 0);
  }
}

export function checkNumber(name: string, value: unknown, least: number, most = Number.POSITIVE_INFINITY): void {
  if (value === undefined || (typeof value === 'number' && value >= least && value <= most)) return;
  const range = Number.isFinite(most) ? `from ${least} to ${most}` : `of at least ${least}`;
  throw new CallaError('BAD_CONFIG', `${name} cannot be ${String(value)}. Give a number ${range}.`);
}

export function checkInteger(name: string, value: unknown, least: number, most?: number): void {
  checkNumber(name, value, least, most);
  if (value === undefined || Number.isInteger(value)) return;
  throw new CallaError('BAD_CONFIG', `${name} cannot be ${value}. Give a whole number.`);
}

export async function contextOf(directory: Directory, options: IndexOptions): Promise<IndexContext> {
  refuseIfBundled();
  return {
    name: options.name ?? defaultName(directory),
    plugins: await loadPlugins(options.plugins),
    embedders: new Embedders(options.embedders),
    limits: withDefaults(DEFAULT_LIMITS, options.limits),
    hooks: options.hooks,
  };
}
