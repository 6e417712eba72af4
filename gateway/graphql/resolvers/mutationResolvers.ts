import type { Schema } from '../../../engine/schema/Schema.js';
import type { Query } from '../../../grammar/Query.js';
import { checkConditionCount } from '../../../store/writer/unmetConditions.js';
import type { Update } from '../../catalog/Changes.js';
import { objectOf, variablesOf } from '../conversions.js';
import { conditionOf, emptyCondition, type LqlScope, queryOf } from '../queryOf.js';
import type { QueryInput, Resolvers, UpdateInput } from '../types.generated.js';

export const mutationResolvers: Resolvers = {
  Mutation: {
    write(_, args, { session, limits }) {
      const target = session.writeTarget(args.index);
      checkConditionCount(args.update?.filter(({ guard }) => guard).length ?? 0);
      const scope = { limits, variables: variablesOf(args.variables) };
      return target.write({
        put: args.put ?? [],
        update: args.update?.map((update) => updateOf(update, scope)),
        delete: args.delete ?? [],
        guard: guardOf(args.guard, scope),
      });
    },
    update: (_, args, { session, limits }) =>
      session
        .writeTarget(args.index)
        .write({ update: [updateOf(args, { limits, variables: variablesOf(args.variables) })] }),
    deleteByQuery(_, args, { session, limits }) {
      const target = session.writeTarget(args.index);
      const query = conditionOf(args, limits);
      if (query === undefined) throw emptyCondition('The condition of deleteByQuery');
      return target.deleteByQuery(query);
    },
    updateByQuery(_, args, { session, limits }) {
      const target = session.writeTarget(args.index);
      const query = conditionOf(args, limits);
      if (query === undefined) throw emptyCondition('The condition of updateByQuery');
      return target.updateByQuery(query, objectOf(args.fields, 'BAD_DOCUMENT', '"fields"'));
    },
    updateSchema: (_, { index, schema }, { session }) => session.updateSchema(index, schema as Schema),
    reindex: (_, { index, schema, shards }, { session }) =>
      session.reindex(index, { schema: (schema ?? undefined) as Schema | undefined, shards: shards ?? undefined }),
    promote: (_, { index }, { session }) => session.promote(index),
    cancelReindex: (_, { index }, { session }) => session.cancelReindex(index),
    createIndex: (_, { name, schema, shards }, { session }) =>
      session.createIndex(name, { schema: (schema ?? undefined) as Schema | undefined, shards: shards ?? undefined }),
    setAlias: (_, { name, members, write, schema, shards, keep, accept }, { session }) =>
      session.setAlias(name, {
        members: [...members],
        write: write ?? undefined,
        schema: (schema ?? undefined) as Schema | undefined,
        shards: shards ?? undefined,
        keep: keep ?? undefined,
        accept: accept ?? undefined,
      }),
    dropIndex: (_, { name }, { session }) => session.drop(name, 'index').then(() => true),
    dropAlias: (_, { name }, { session }) => session.drop(name, 'alias').then(() => true),
  },
  WriteResult: { warnings: ({ warnings }) => warnings ?? [] },
};

function updateOf({ id, fields, guard }: UpdateInput, scope: LqlScope): Update {
  return { id, fields: objectOf(fields, 'BAD_DOCUMENT', '"fields"'), guard: guardOf(guard, scope) };
}

function guardOf(input: QueryInput | null | undefined, scope: LqlScope): Query | undefined {
  if (input === null) throw emptyCondition('The guard');
  return input && queryOf(input, scope);
}
