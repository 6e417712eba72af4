import type { Schema } from '../../../engine/schema/Schema.js';
import { objectOf } from '../conversions.js';
import { conditionOf, emptyCondition } from '../queryOf.js';
import type { Resolvers } from '../types.generated.js';

export const mutationResolvers: Resolvers = {
  Mutation: {
    write: (_, args, { session }) => session.writeTarget(args.index).write(args.put ?? [], args.delete ?? []),
    update: (_, { index, id, fields }, { session }) =>
      session.writeTarget(index).update(id, objectOf(fields, 'BAD_DOCUMENT', '"fields"')),
    deleteByQuery(_, args, { session, limits }) {
      const target = session.writeTarget(args.index);
      const query = conditionOf(args, limits);
      if (query === undefined) throw emptyCondition('The condition of deleteByQuery');
      return target.deleteByQuery(query);
    },
    createIndex: (_, { name, schema, shards }, { session }) =>
      session.createIndex(name, { schema: (schema ?? undefined) as Schema | undefined, shards: shards ?? undefined }),
    setAlias: (_, { name, members, write }, { session }) => session.setAlias(name, members, write ?? undefined),
    dropIndex: (_, { name }, { session }) => session.drop(name, 'index').then(() => true),
    dropAlias: (_, { name }, { session }) => session.drop(name, 'alias').then(() => true),
  },
  WriteResult: { warnings: ({ warnings }) => warnings ?? [] },
};
