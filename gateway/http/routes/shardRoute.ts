import { SHARD_PATH } from '../../../shards/remote/protocol.js';
import type { ShardServer } from '../../../shards/remote/ShardServer.js';
import type { Body, Reply } from '../Exchange.js';
import { type Call, JSON_TYPE, type Route } from '../Route.js';
import { replyOf } from '../respondOnFetch.js';
import { admittedWithBody, type Services } from '../Services.js';

/** Lets other gateways hold this one's indexes as members, as far as their key allows. */
export function shardRoute(services: Services, server: ShardServer): Route {
  async function answer({ incoming, session }: Call, body: Body): Promise<Reply> {
    // A request follows its signal until it is collected, so it gets one that lives no longer than it does.
    const hangUp = new AbortController();
    const abort = (): void => hangUp.abort();
    incoming.signal.addEventListener('abort', abort);
    try {
      const request = new Request(`http://gateway${SHARD_PATH}`, { method: 'POST', body, signal: hangUp.signal });
      const response = await server.handle(request, {
        owner: session.grant.identity,
        resolve: (name) => session.searchable(name),
        onError: (error) => services.monitor.disclose(error),
      });
      if (response.ok) return await replyOf(response);
      return {
        status: response.status,
        headers: { 'content-type': JSON_TYPE },
        body: session.withoutPaths(await response.text()),
      };
    } finally {
      incoming.signal.removeEventListener('abort', abort);
    }
  }
  return {
    name: 'shard',
    path: new RegExp(`^${SHARD_PATH}$`),
    methods: { POST: (call) => admittedWithBody(services, call, (body) => answer(call, body)) },
  };
}
