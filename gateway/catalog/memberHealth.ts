import { CallaError } from '../../grammar/CallaError.js';
import type { Grant } from '../access/Grant.js';
import { isFrozen, type Probe } from '../relay/Relay.js';
import type { Catalog } from './Catalog.js';
import type { Entry } from './Listing.js';

const PATIENCE_MS = 2000;

/** How a member or one of its gateways is doing, as it answered just now. */
interface Health {
  state: 'UP' | 'FAILING' | 'FROZEN';
  latencyMs?: number;
  lagMs?: number;
}

export interface MemberHealth extends Health {
  gateways: (Health & { url?: string; takesWrites: boolean })[];
}

/** Undefined unless the member's data comes from elsewhere. `lagMs` is given for a follower of this gateway. */
export async function memberHealth(
  catalog: Catalog,
  { name, kind }: Pick<Entry, 'name' | 'kind'>,
  grant: Grant,
  lagMs: number | undefined,
): Promise<MemberHealth | undefined> {
  if (kind === 'opensearch') return { ...(await healthOfCluster(catalog, name)), gateways: [] };
  if (kind !== 'remote') return lagMs === undefined ? undefined : { state: 'UP', lagMs, gateways: [] };
  const probes = await catalog.relay(name).recentProbes();
  const gateways = probes.map((probe) => ({
    ...healthOf(probe),
    url: grant.terms.role === 'admin' ? probe.client.base : undefined,
    takesWrites: probe.refusal === undefined,
  }));
  // Searches go to the first that answers.
  return { ...healthOf(probes.find(({ latencyMs }) => latencyMs !== undefined) ?? probes[0]), gateways };
}

async function healthOfCluster(catalog: Catalog, name: string): Promise<Health> {
  const started = performance.now();
  try {
    await catalog.openSearch(name).search({ limit: 0, count: false, timeoutMs: PATIENCE_MS });
    return { state: 'UP', latencyMs: performance.now() - started };
  } catch (error) {
    if (error instanceof CallaError) return { state: error.code === 'TIMEOUT' ? 'FROZEN' : 'FAILING' };
    throw error;
  }
}

function healthOf(probe: Probe): Health {
  const { latencyMs, lagMs } = probe;
  if (latencyMs !== undefined) return { state: 'UP', latencyMs, lagMs };
  return { state: isFrozen(probe) ? 'FROZEN' : 'FAILING' };
}
