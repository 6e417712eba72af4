import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { CallaError } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';
import { refuseIfBundled } from '../../store/threads/packageFiles.js';
import type { Config, ConfigInput, LogDestination } from '../config/Config.js';
import { completeConfig } from '../config/loadConfig.js';
import type { GatewayCore } from './GatewayCore.js';
import { respondOnFetch } from './respondOnFetch.js';
import { respondOnNode } from './respondOnNode.js';
import { type Upgrade, upgradeOnNode } from './socket/upgradeOnNode.js';

/** The settings of a config file, less where to listen. */
export interface GatewayOptions extends Omit<ConfigInput, 'host' | 'port' | 'allowAnonymous'> {
  /** Where the log goes. Default: standard error. */
  logTo?: LogDestination;
  /** Yoga and Envelop plugins, which see every GraphQL request. Any object fits, so GraphQL's types are not needed. */
  graphqlPlugins?: readonly object[];
}

export interface Gateway {
  /** A handler for `node:http`, Express or Connect. With `next`, it passes on the paths that are not its own. */
  (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void;
  /** The same, for servers that speak in `Request` and `Response`. */
  fetch(request: Request): Promise<Response>;
  /** For the server's `upgrade` event: GraphQL over a WebSocket at `/graphql`. It leaves others to other listeners. */
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
  /** Rejects if the options are not valid. Requests that come sooner wait for it. */
  ready: Promise<void>;
  /** Takes the keys, identity providers, members, `follow` and limits of these options. If it rejects, the old ones stay. */
  reload(options: GatewayOptions): Promise<void>;
  /** Ends the subscriptions, finishes the requests in flight, and closes the indexes. */
  close(): Promise<void>;
}

/** A gateway to mount in a server of your own. Without keys, whoever reaches that server may do everything. */
export function createGateway({ logTo, ...input }: GatewayOptions = {}): Gateway {
  const loading = load(input, logTo);
  const handle = (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void => {
    loading
      .then(({ router }) =>
        next && !router.owns(request.url ?? '/') ? next() : respondOnNode(router.respond, request, response),
      )
      .catch(next ?? (() => response.destroy()));
  };
  return Object.assign(handle, {
    fetch: async (request: Request) => respondOnFetch((await loading).router.respond, request),
    upgrade: (...upgrade: Upgrade) => upgradeOnNode(async () => (await loading).acceptSocket(...upgrade), ...upgrade),
    ready: loading.then(() => {}),
    reload: async ({ logTo: _logTo, graphqlPlugins: _plugins, ...next }: GatewayOptions) =>
      (await loading).reload(() => configOf(next, 'reload')),
    close: async () => (await loading).close(),
  });
}

/** The library does not load GraphQL, the logger or the validator until a gateway is made. */
async function load({ graphqlPlugins = [], ...input }: GatewayOptions, logTo?: LogDestination): Promise<GatewayCore> {
  refuseIfBundled();
  const config = await configOf(input, 'createGateway');
  if (!Array.isArray(graphqlPlugins) || !graphqlPlugins.every(isRecord)) {
    throw new CallaError(
      'BAD_CONFIG',
      'graphqlPlugins must be a list of plugins. Call each factory, as in [useThing()].',
    );
  }
  const { GatewayCore } = await import('./GatewayCore.js');
  const core = new GatewayCore(config, logTo, graphqlPlugins);
  await core.ready;
  return core;
}

async function configOf(input: ConfigInput, callee: string): Promise<Config> {
  const { validateConfig } = await import('../config/validateConfig.js');
  return completeConfig(validateConfig(input, `The argument of ${callee}`));
}
