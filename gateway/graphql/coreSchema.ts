import { readFileSync } from 'node:fs';
import { makeExecutableSchema } from '@graphql-tools/schema';
import type { GraphQLSchema } from 'graphql';
import { ownRequire } from '../../store/threads/packageFiles.js';
import { jsonScalar } from './resolvers/jsonScalar.js';
import { mutationResolvers } from './resolvers/mutationResolvers.js';
import { resultResolvers } from './resolvers/resultResolvers.js';
import { queryResolvers, subscriptionResolvers } from './resolvers/rootResolvers.js';

/** The schema without typed roots. It is the same for every caller: access is checked as its fields resolve. */
export const coreSchema: GraphQLSchema = makeExecutableSchema({
  typeDefs: readFileSync(ownRequire().resolve('calla-search/schema.graphql'), 'utf8'),
  resolvers: [{ JSON: jsonScalar }, queryResolvers, mutationResolvers, subscriptionResolvers, resultResolvers],
});
