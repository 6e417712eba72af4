import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv4 } from 'node:net';
import { CallaError } from '../../grammar/CallaError.js';
import { type Config, type LogDestination, needsKey } from '../config/Config.js';
import { GatewayCore } from './GatewayCore.js';
import { respondOnNode } from './respondOnNode.js';
import { upgradeOnNode } from './socket/upgradeOnNode.js';

/** Longer than the idle time of the usual load balancers, so that they close a connection before we do. */
const KEEP_ALIVE_MS = 75_000;

/** How long a request may take to arrive. Node's five minutes are too few for a large upload. */
const RECEIVING_MS = 1_800_000;

/** Lets LQL of some length fit in a GET request. */
const MAX_HEADER_BYTES = 64 << 10;

/** How long the last replies have to leave before their connections are cut. */
const LAST_REPLIES_MS = 5000;

export interface RunningGateway {
  url: string;
  /** As `GatewayCore.reload`. */
  reload(read: () => Promise<Config>): Promise<void>;
  /** Stops listening, finishes what is in flight, and closes the indexes. */
  close(): Promise<void>;
}

export async function serve(config: Config, logTo?: LogDestination): Promise<RunningGateway> {
  const { host, port, keys, allowAnonymous } = config;
  if (!needsKey(config) && !allowAnonymous && !isLoopback(host)) {
    throw new CallaError(
      'BAD_CONFIG',
      `On ${host}, anyone on the network could read, change and drop every index. ` +
        'Add keys to the config, set CALLA_ADMIN_KEY, or pass --allow-anonymous.',
    );
  }
  const core = new GatewayCore(config, logTo);
  const { log } = core.monitor;
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, maxHeaderSize: MAX_HEADER_BYTES, requestTimeout: RECEIVING_MS },
    (request, response) => {
      respondOnNode(core.router.respond, request, response).catch((error) => {
        log.error({ err: error }, 'replying failed');
        response.destroy();
      });
    },
  );
  server.on('upgrade', (...upgrade) => upgradeOnNode(() => core.acceptSocket(...upgrade), ...upgrade));
  await core.ready;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    await core.close();
    const { code } = cause as NodeJS.ErrnoException;
    const problem = code === 'EADDRINUSE' ? 'is in use' : `cannot be listened on (${code})`;
    throw new CallaError('BAD_CONFIG', `Port ${port} of ${host} ${problem}. Choose another with --port or --host.`, {
      cause,
    });
  }
  server.on('error', (error) => log.error({ err: error }, 'accepting a connection failed'));

  const url = `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  log.info({ url, data: config.data, keys: keys.length }, 'listening');
  let stopping: Promise<void> | undefined;
  return { url, reload: (read) => core.reload(read), close: () => (stopping ??= stop(server, core)) };
}

async function stop(server: Server, core: GatewayCore): Promise<void> {
  core.monitor.log.info('stopping');
  const closed = new Promise((resolve) => server.close(resolve));
  try {
    await core.close();
  } finally {
    server.closeIdleConnections();
    const cut = setTimeout(() => server.closeAllConnections(), LAST_REPLIES_MS);
    await closed;
    clearTimeout(cut);
  }
  core.monitor.log.info('stopped');
}

function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}
