import { SHARD_PATH } from '../../../shards/remote/protocol.js';
import type { ShardServer } from '../../../shards/remote/ShardServer.js';
import type { Body, Reply } from '../Exchange.js';
import { type Call, JSON_TYPE, type Route } from '../Route.js';
import { admittedWithBody, type Services } from '../Services.js';

/** Lets other gateways hold this one's indexes as members, as far as their key allows. */
export function shardRoute(services: Services, server: ShardServer): Route {
  async function answer({ incoming, session }: Call, body: Body): Promise<Reply> {
    const reply = await server.handle(body.toString(), incoming.signal, {
      owner: session.grant.identity,
      resolve: (name) => session.searchable(name),
      onError: (error) => services.monitor.disclose(error),
    });
    const isRefusal = reply.status !== 200;
    return {
      status: reply.status,
      headers: { 'content-type': JSON_TYPE },
      body: isRefusal ? session.withoutPaths(reply.body as string) : reply.body,
    };
  }
  return {
    name: 'shard',
    path: new RegExp(`^${SHARD_PATH}$`),
    methods: { POST: (call) => admittedWithBody(services, call, (body) => answer(call, body)) },
  };
}
