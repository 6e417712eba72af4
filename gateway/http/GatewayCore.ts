import { setTimeout as sleep } from 'node:timers/promises';
import { pageCache } from '../../engine/kernels/pageCache.js';
import { ShardServer } from '../../shards/remote/ShardServer.js';
import { Catalog } from '../catalog/Catalog.js';
import { memberHealth } from '../catalog/memberHealth.js';
import { Retention } from '../catalog/Retention.js';
import type { Config, LogDestination } from '../config/Config.js';
import { hasSameLimits, refuseOpeningUp, takeReloaded } from '../config/reloading.js';
import { Followers } from '../copies/Followers.js';
import { createGraphqlServer, type GraphqlServer } from '../graphql/createGraphqlServer.js';
import { Subscriptions } from '../graphql/subscriptions/Subscriptions.js';
import { TrustedDocuments } from '../graphql/TrustedDocuments.js';
import { TypedSchemas } from '../graphql/typed/TypedSchemas.js';
import { Admission } from './Admission.js';
import { BodyReader } from './BodyReader.js';
import { bulkRoutes } from './bulk/bulkRoutes.js';
import type { Reply } from './Exchange.js';
import { gatewayStopping } from './HttpError.js';
import { Monitor } from './Monitor.js';
import type { Call, Route } from './Route.js';
import { Router } from './Router.js';
import { copyRoutes } from './routes/copyRoutes.js';
import { graphqlRoute, useHttp } from './routes/graphqlRoute.js';
import { relayRoute } from './routes/relayRoute.js';
import { searchRoutes } from './routes/searchRoutes.js';
import { shardRoute } from './routes/shardRoute.js';
import { uploadRoute } from './routes/uploadRoute.js';
import { useKeptIntrospection } from './routes/useKeptIntrospection.js';
import { writeRoutes } from './routes/writeRoutes.js';
import type { Services } from './Services.js';
import type { SocketServer } from './socket/SocketServer.js';
import type { Upgrade } from './socket/upgradeOnNode.js';

/** A gateway, put together. It listens nowhere: `serve` and `createGateway` bring it requests. */
export class GatewayCore {
  readonly router: Router;
  readonly monitor: Monitor;
  readonly graphql: GraphqlServer;
  /** Resolves once it should be given requests. If it rejects, the gateway has been closed. */
  readonly ready: Promise<void>;
  private readonly retention: Retention;
  private readonly followers: Followers;
  private readonly catalog: Catalog;
  private readonly subscriptions: Subscriptions;
  private readonly shardServer: ShardServer;
  private readonly services: Services;
  /** Made for the first WebSocket. */
  private sockets: SocketServer | undefined;
  private forgetDocuments = (): void => {};
  /** The latest reload. It never rejects. */
  private reloaded: Promise<unknown> = Promise.resolve();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly config: Config,
    logTo?: LogDestination,
    graphqlPlugins: readonly object[] = [],
  ) {
    const { limits } = config;
    const trusted = new TrustedDocuments(config.trustedDocuments);
    const monitor = new Monitor(config, logTo);
    const catalog = new Catalog(config);
    const admission = new Admission(limits);
    const followers = new Followers(catalog, monitor.log);
    this.followers = followers;
    const services: Services = { config, catalog, monitor, admission, followers, bodies: new BodyReader(limits) };
    this.services = services;
    this.monitor = monitor;
    this.catalog = catalog;
    this.subscriptions = new Subscriptions(catalog);
    this.graphql = createGraphqlServer({
      shared: {
        limits,
        subscriptions: this.subscriptions,
        healthOf: (entry, grant) => memberHealth(catalog, entry, grant, followers.lags().get(entry.name)),
      },
      typedSchemas: new TypedSchemas(catalog, config.typedRoots),
      trusted,
      persistedQueries: config.persistedQueries,
      admit: ({ session, signal }, lane, work) => admission.run(session.grant, signal, lane, work),
      disclose: (error) => monitor.disclose(error),
      onNewLimits: (listener) => {
        this.forgetDocuments = listener;
      },
      plugins: [...(graphqlPlugins.length > 0 ? graphqlPlugins : [useKeptIntrospection()]), useHttp(limits)],
    });
    this.shardServer = new ShardServer({ limits });
    const writing = [...writeRoutes(services), uploadRoute(services)];
    this.router = new Router(services, [
      graphqlRoute(services, this.graphql),
      ...searchRoutes(services),
      shardRoute(services, this.shardServer),
      ...copyRoutes(services),
      ...writing,
      relayRoute(services, this.subscriptions, writing),
      ...bulkRoutes(services),
      metricsRoute(services),
    ]);

    monitor.watch('calla_requests_running', 'Requests being worked on.', () => admission.running);
    monitor.watch('calla_requests_waiting', 'Requests in the queue.', () => admission.waiting);
    monitor.watch('calla_subscriptions', 'Open subscriptions.', () => this.subscriptions.size);
    monitor.watch('calla_sockets', 'Open WebSockets.', () => this.sockets?.size ?? 0);
    monitor.watch('calla_open_indexes', 'Indexes whose files are open.', () => catalog.indexes.size);
    monitor.watch('calla_remote_pins', 'Snapshots that other gateways hold.', () => this.shardServer.pinCount);
    monitor.watch('calla_page_cache_bytes', "The main thread's cache of segment pages.", () => pageCache.bytesInUse);
    catalog.refresh();
    catalog.follow((error) => monitor.log.error({ err: error }, 'following the data folder failed'));
    this.retention = new Retention(catalog, monitor.log);
    this.ready = Promise.all([this.retention.applied, followers.started]).then(
      () => {},
      (error) => this.close().then(() => Promise.reject(error)),
    );
  }

  async acceptSocket(...upgrade: Upgrade): Promise<void> {
    const { SocketServer } = await import('./socket/SocketServer.js');
    this.sockets ??= new SocketServer({ ...this.services, router: this.router, yoga: this.graphql });
    this.sockets.accept(...upgrade);
  }

  /** Takes the keys, members, followers and limits of the config that `read` gives: all of them, or if it rejects, none. */
  reload(read: () => Promise<Config>): Promise<void> {
    const reloading = this.reloaded.then(async () => this.take(await read()));
    this.reloaded = reloading.catch((error) => {
      this.monitor.log.error(
        { code: error?.code, reason: error?.message },
        'reloading failed, and nothing has changed',
      );
    });
    return reloading;
  }

  /** Ends the subscriptions, finishes the requests in flight, and closes the indexes. */
  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private async take(next: Config): Promise<void> {
    const { config, catalog } = this;
    if (this.closing) throw gatewayStopping();
    refuseOpeningUp(config, next);
    const changes = [this.router.keyring.prepare(next), catalog.prepare(next)];
    const changeFollowers = await this.followers.prepare(next.follow);

    // No request comes between these steps, and none of them fails.
    const keepsIndexes = hasSameLimits(config, next);
    const needRestart = takeReloaded(config, next);
    for (const change of changes) change();
    this.shardServer.limits = config.limits;
    this.forgetDocuments();

    const { log } = this.monitor;
    await Promise.all([changeFollowers(), keepsIndexes || catalog.indexes.renew()]).catch((err) =>
      log.error({ err }, 'closing what was reloaded failed'),
    );
    if (needRestart.length > 0) log.warn({ settings: needRestart }, 'these settings change only with a restart');
    log.info({ keys: config.keys.length }, 'reloaded');
  }

  private async shutDown(): Promise<void> {
    const drained = Promise.all([this.router.drain(), this.sockets?.drain()]);
    this.subscriptions.close();
    await Promise.race([drained, sleep(this.config.limits.shutdownMs, undefined, { ref: false })]);
    this.subscriptions.close();
    this.sockets?.terminate();
    this.shardServer.close();
    await this.reloaded;
    await Promise.all([this.retention.close(), this.followers.close()]);
    await Promise.all([this.graphql.dispose(), this.catalog.close()]);
  }
}

/** Prometheus metrics. They name only what the caller sees, so any key may read them. They never wait in the queue. */
function metricsRoute({ monitor, catalog, followers }: Services): Route {
  async function get({ session }: Call): Promise<Reply> {
    const { text, contentType } = await monitor.metrics(await catalog.memberStates(), followers.lags(), (name) =>
      session.grant.sees(name),
    );
    return { status: 200, headers: { 'content-type': contentType }, body: text };
  }
  return { name: 'metrics', path: /^\/metrics$/, methods: { GET: get } };
}
