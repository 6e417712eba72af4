import type { StoredDocument } from '../../../shards/Shard.js';
import { conditionOf } from '../queryOf.js';
import type { Resolvers } from '../types.generated.js';

export const subscriptionResolvers: Resolvers = {
  Subscription: {
    matches: {
      subscribe: (_, args, { session, limits, shared, signal }) =>
        shared.subscriptions.open(session, args.index, conditionOf(args, limits) ?? { type: 'all' }, signal),
      // The last event of a stream that ends early is the reason, which becomes a GraphQL error here.
      resolve: (event: StoredDocument | Error) => {
        if (event instanceof Error) throw event;
        return event;
      },
    },
  },
};
