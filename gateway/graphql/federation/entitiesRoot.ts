import {
  type DocumentNode,
  type GraphQLFieldConfig,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLObjectType,
  GraphQLScalarType,
  type GraphQLSchema,
  GraphQLUnionType,
  getNamedType,
  Kind,
  visit,
} from 'graphql';
import { CallaError } from '../../../grammar/CallaError.js';
import { isRecord } from '../../../grammar/Input.js';
import { overLimit } from '../../../grammar/limits.js';
import type { Context } from '../Context.js';
import { jsonScalar } from '../resolvers/jsonScalar.js';
import { ENTITY_KEY, indexOfEntity } from './entityType.js';

const anyScalar = new GraphQLScalarType({
  ...jsonScalar.toConfig(),
  name: '_Any',
  description: `Stands for a document: \`{"__typename": "Movies_Doc", "${ENTITY_KEY}": "7"}\`.`,
});

type EntitiesRoot = GraphQLFieldConfig<unknown, Context, { representations: unknown[] }>;

/** Federation's `_entities` for the documents of these typed roots. Undefined if none of them stores a field. */
export function entitiesRoot(roots: readonly Pick<EntitiesRoot, 'type'>[]): EntitiesRoot | undefined {
  const types = roots.flatMap(({ type }) => typeOfField(typeOfField(getNamedType(type), 'hits'), 'doc') ?? []);
  if (types.length === 0) return undefined;
  return {
    description: 'The documents that a router of Apollo Federation asks for, by one read of each index.',
    type: new GraphQLNonNull(
      new GraphQLList(new GraphQLUnionType({ name: '_Entity', description: 'A document of any index.', types })),
    ),
    args: {
      representations: {
        type: new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(anyScalar))),
        description: 'One that stands for no document gives null.',
      },
    },
    resolve(_, { representations }, context, info) {
      const { limits } = context;
      if (representations.length > limits.inValues)
        throw overLimit(limits, 'inValues', 'The number of representations');
      let refusal: CallaError | undefined;
      const malformed = (): CallaError =>
        (refusal ??= new CallaError(
          'BAD_QUERY',
          `A representation needs a "__typename" that is a member of _Entity, and an "${ENTITY_KEY}" that is an ID.`,
        ));
      // An error in the list is that of one item, and spares the rest.
      const failed = (error: unknown): unknown => (context.fieldErrors?.leavesOut(info) ? null : error);
      return Promise.all(
        representations.map((each) => entityOf(each, info.schema, context)?.catch(failed) ?? failed(malformed())),
      );
    },
  };
}

function typeOfField(parent: unknown, name: string): GraphQLObjectType | undefined {
  return getNamedType((parent as GraphQLObjectType).getFields()[name]?.type) as GraphQLObjectType | undefined;
}

/** Undefined if the representation is malformed. */
function entityOf(
  representation: unknown,
  schema: GraphQLSchema,
  { reads }: Context,
): Promise<object | null> | undefined {
  const { __typename, [ENTITY_KEY]: id } = isRecord(representation) ? representation : ({} as Record<string, unknown>);
  const index = typeof __typename === 'string' ? indexOfEntity(schema.getType(__typename) ?? undefined) : undefined;
  if (index === undefined || !(typeof id === 'string' || typeof id === 'bigint' || Number.isInteger(id)))
    return undefined;
  const load = async (): Promise<object | null> => {
    const document = await reads.documents(index).load(String(id));
    return document ? { ...document, __typename } : null;
  };
  return load();
}

/** The spellings of the typed roots whose documents a request for `_entities` selects from, or has representations of. */
export function rootsOfEntities(document: DocumentNode, variables: unknown): string[] {
  const names = new Set<unknown>();
  visit(document, {
    NamedType: ({ name }) => void names.add(name.value),
    ObjectField: ({ name, value }) =>
      void (name.value === '__typename' && value.kind === Kind.STRING && names.add(value.value)),
  });
  for (const value of Object.values(variables ?? {}).flat()) if (isRecord(value)) names.add(value.__typename);
  return [...names].flatMap((name) =>
    typeof name === 'string' && name.endsWith('_Doc') ? name[0].toLowerCase() + name.slice(1, -'_Doc'.length) : [],
  );
}
