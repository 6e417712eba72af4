import { loadPlugins } from '../engine/plugins/Plugins.js';
import { DEFAULT_LIMITS } from '../grammar/limits.js';
import type { Directory } from './directory/Directory.js';
import { defaultName } from './IndexLocation.js';
import type { IndexOptions } from './IndexOptions.js';
import type { IndexContext } from './IndexSnapshot.js';

export async function contextOf(directory: Directory, options: IndexOptions): Promise<IndexContext> {
  return {
    name: options.name ?? defaultName(directory),
    plugins: await loadPlugins(options.plugins),
    limits: withDefaults(DEFAULT_LIMITS, options.limits),
    hooks: options.hooks,
  };
}

/** A setting that is given as undefined keeps its default. */
export function withDefaults<T extends object>(defaults: Readonly<T>, given: Partial<T> = {}): T {
  return { ...defaults, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}
