import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serverUrls } from '../../shards/serverUrls.js';
import { GatewayClient } from '../../store/copies/GatewayClient.js';
import type { Catalog } from '../catalog/Catalog.js';
import type { Entry } from '../catalog/Listing.js';
import { namesOf } from '../catalog/names.js';
import { listingAt, pathOf } from './askGateway.js';
import { type CommonFlags, configOf } from './configOf.js';
import { UsageError } from './errors.js';

/** For a command that is given `--url`. */
export async function withGateway(url: string, work: (client: GatewayClient) => Promise<void>): Promise<void> {
  const client = new GatewayClient(addressOf(url), { key: process.env.CALLA_KEY });
  await work(client).finally(() => client.close());
}

function addressOf(url: string): URL {
  try {
    return serverUrls('--url', [url])[0];
  } catch {
    throw new UsageError('Give --url as http://host:4000 or https://…, and its key in the variable CALLA_KEY.');
  }
}

/**
 * Runs a command that only reads on a catalog whose one member is the gateway's index, alias or pattern. `entry` is
 * what the gateway lists under that name.
 */
export function throughMember<Flags extends CommonFlags>(
  run: (catalog: Catalog, name: string, words: string[], flags: Flags, entry?: Entry) => Promise<void>,
) {
  return async (client: GatewayClient, index: string, words: string[], flags: Flags): Promise<void> => {
    const name = namesOf(index).join('_').replaceAll('*', '_').slice(0, 200);
    // A member reports a wrong name or key as its own failure, so the gateway is first asked directly.
    const [listing] = await Promise.all([
      listingAt(client),
      client.json(pathOf(index, 'search?limit=0&count=false&allowPartial=true')),
    ]);
    const { Catalog } = await import('../catalog/Catalog.js');
    const remotes = { [name]: { urls: [client.base], index, key: process.env.CALLA_KEY } };
    const config = await configOf(flags);
    // The folder is never made.
    const data = join(tmpdir(), randomUUID());
    const catalog = new Catalog({ ...config, data, aliases: {}, opensearch: {}, remotes });
    await run(catalog, name, words, flags, listing.get(index)).finally(() => catalog.close());
  };
}
