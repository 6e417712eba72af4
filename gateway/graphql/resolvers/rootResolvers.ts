import { CallaError } from '../../../grammar/CallaError.js';
import { overLimit } from '../../../grammar/limits.js';
import { completeLql } from '../../../grammar/lql/completeLql.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import { printLql } from '../../../grammar/lql/printLql.js';
import type { StoredDocument } from '../../../shards/Shard.js';
import { lowerCase, upperCase, variablesOf } from '../conversions.js';
import { subgraphSdl } from '../federation/subgraphSdl.js';
import { conditionOf, queryOf } from '../queryOf.js';
import { requestOf } from '../requestOf.js';
import { searchSelected } from '../searchSelected.js';
import type { Resolvers } from '../types.generated.js';

const TREE_BYTES_PER_CHARACTER = 12;

export const queryResolvers: Resolvers = {
  Query: {
    search: (_, args, context, info) => searchSelected(args.index, requestOf(args, context.limits), context, info),
    document: (_, { index, id }, context) => context.reads.documents(index).load(id),
    indexes: (_, __, { session }) => session.entries(),
    index: (_, { name }, { session }) => session.entry(name),
    suggest: (_, { index, text, field, kind, filter, limit }, context) =>
      context.reads.searchable(index).suggest(text, {
        field: field ?? undefined,
        kind: lowerCase(kind),
        filter: filter ? queryOf(filter, { limits: context.limits }) : undefined,
        limit: limit ?? undefined,
        signal: context.signal,
      }),
    didYouMean: (_, { index, text, field }, context) =>
      context.reads.searchable(index).didYouMean(text, { field: field ?? undefined, signal: context.signal }),
    parseLql(_, { lql, variables }, { limits, reads }) {
      let request: ReturnType<typeof parseLql>;
      let printed: string;
      try {
        request = parseLql(lql, variablesOf(variables), limits);
        printed = printLql(request);
      } catch (error) {
        if (error instanceof CallaError) return { error: error.toJSON() };
        throw error;
      }
      reads.memory?.take(printed.length * TREE_BYTES_PER_CHARACTER, 'response');
      return { request, printed };
    },
    async completeLql(_, { index, lql, offset }, context) {
      const { limits, signal } = context;
      if (lql.length > limits.queryLength)
        throw overLimit(limits, 'queryLength', `A query of ${lql.length} characters`);
      const fields = index ? await context.reads.searchable(index).fields({ signal }) : [];
      return completeLql(lql, offset ?? lql.length, fields);
    },
    _service: async (_, __, ___, { schema }) => ({ sdl: await subgraphSdl(schema) }),
    viewer(_, __, { session }) {
      const { key, role, filter } = session.grant.terms;
      return { key: key?.name, role: upperCase(role), filtered: filter !== undefined };
    },
  },
  Index: {
    kind: ({ kind }) => upperCase(kind),
    template: ({ schema, shards }) => (schema || shards ? { schema, shards } : null),
    documents: ({ name }, _, context) => context.reads.searchable(name).count({ signal: context.signal }),
    fields: ({ name }, _, context) => context.reads.searchable(name).fields({ signal: context.signal }),
    schema: ({ name }, _, { session }) => session.schema(name),
    health: (entry, _, { session, healthOf }) => healthOf(entry, session.grant),
    reindexing: ({ name }, _, { session }) => session.reindexing(name),
    async shards({ name }, _, context) {
      const { shards } = await context.reads
        .searchable(name)
        .search({ query: { type: 'none' }, limit: 0, signal: context.signal });
      return shards.total;
    },
  },
};

export const subscriptionResolvers: Resolvers = {
  Subscription: {
    matches: {
      subscribe: (_, args, { session, limits, subscriptions, signal }) =>
        subscriptions.open(session, args.index, conditionOf(args, limits) ?? { type: 'all' }, signal),
      // The last event of a stream that ends early is the reason, which becomes a GraphQL error here.
      resolve: (event: StoredDocument | Error) => {
        if (event instanceof Error) throw event;
        return event;
      },
    },
  },
};
