import { loadPlugins } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import type { Schema } from '../../engine/schema/Schema.js';
import type { Limits } from '../../grammar/limits.js';

/** A `Mapping` as it crosses to another thread. */
export interface RemoteMapping {
  schema: Schema;
  analysisVersion: number;
  plugins: readonly string[];
  limits: Limits;
}

export function remoteMapping({ schema, analysisVersion, plugins, limits }: Mapping): RemoteMapping {
  return { schema, analysisVersion, plugins: plugins.specifiers, limits };
}

export async function localMapping({ schema, analysisVersion, plugins, limits }: RemoteMapping): Promise<Mapping> {
  return Mapping.of(schema, { plugins: await loadPlugins(plugins), limits, analysisVersion });
}
