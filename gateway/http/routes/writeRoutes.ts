import type { Schema } from '../../../engine/schema/Schema.js';
import { CallaError } from '../../../grammar/CallaError.js';
import * as is from '../../../grammar/Input.js';
import { parseConditions } from '../../../grammar/lql/parseLql.js';
import type { Query } from '../../../grammar/Query.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { validateQuery } from '../../../grammar/validateQuery.js';
import { type Id, type Precondition, textOfId } from '../../../store/Write.js';
import { checkConditionCount } from '../../../store/writer/unmetConditions.js';
import type { NewIndex } from '../../catalog/Catalog.js';
import type { Written } from '../../catalog/WriteTarget.js';
import { emptyCondition, type LqlScope, treeOfLql } from '../../graphql/queryOf.js';
import { parseJsonBody } from '../BodyReader.js';
import type { Reply } from '../Exchange.js';
import { type Call, jsonReply, type Route } from '../Route.js';
import { admitted, type Services } from '../Services.js';

interface WriteBody {
  put?: unknown[];
  update?: { id: Id; fields: Document; guard?: Precondition }[];
  delete?: Id[];
  guard?: Precondition;
  variables?: Record<string, unknown>;
}

interface QueryBody {
  lql?: string;
  variables?: Record<string, unknown>;
  query?: Query;
}

const object = is.satisfying('an object', is.isRecord);
const id = is.satisfying('an id', (value) => textOfId(value) !== undefined);
const guard = is.satisfying('LQL or a query tree', (value) => typeof value === 'string' || is.isRecord(value));
const CONDITION = { lql: is.string, variables: object, query: object };

const WRITE = is.shape(
  {},
  {
    put: is.listOf(is.anything),
    update: is.listOf(is.shape({ id, fields: object }, { guard })),
    delete: is.listOf(id),
    guard,
    variables: object,
  },
);

/** GraphQL's mutations of documents and schemas over plain HTTP. The body holds their arguments. */
export function writeRoutes(services: Services): Route[] {
  const { limits } = services.config;

  function posted<Body>(check: is.Check, work: (call: Call, body: Body) => Promise<unknown>) {
    return (call: Call): Promise<Reply> => {
      const run = async (body: unknown): Promise<Reply> => {
        is.checkInput('body', body, check);
        return jsonReply(await work(call, body as Body));
      };
      return services.bodies.withBody(call.incoming, (bytes) =>
        admitted(services, call, () => run(bytes.length > 0 ? parseJsonBody(bytes) : {}), 'write'),
      );
    };
  }

  function asked(answer: (call: Call) => unknown) {
    return (call: Call): Promise<Reply> => admitted(services, call, async () => jsonReply(await answer(call)));
  }

  function guardOf(given: Precondition | undefined, scope: LqlScope): Query | undefined {
    return typeof given === 'string' ? treeOfLql(given, scope) : given && validateQuery(given, limits);
  }

  function conditionOf({ lql, variables, query }: QueryBody): Query {
    const must = [
      lql === undefined ? undefined : parseConditions(lql, variables, limits),
      query && validateQuery(query, limits),
    ];
    if (must.every((part) => part === undefined)) throw emptyCondition('The condition');
    return { type: 'bool', must: must.filter((part) => part !== undefined) };
  }

  const write = posted<WriteBody>(WRITE, ({ session, parts: [index] }, body) => {
    const target = session.writeTarget(index);
    checkConditionCount(body.update?.filter((each) => each.guard).length ?? 0);
    const scope = { limits, variables: body.variables };
    const update = body.update?.map((each) => ({ ...each, id: String(each.id), guard: guardOf(each.guard, scope) }));
    const changes = { put: body.put, update, delete: body.delete?.map(String), guard: guardOf(body.guard, scope) };
    return target.write(changes).then(reportOf);
  });

  const updateByQuery = posted<QueryBody & { fields: Document }>(
    is.shape({ fields: object }, CONDITION),
    ({ session, parts: [index] }, body) =>
      session.writeTarget(index).updateByQuery(conditionOf(body), body.fields).then(reportOf),
  );

  const deleteByQuery = posted<QueryBody>(is.shape({}, CONDITION), ({ session, parts: [index] }, body) =>
    session.writeTarget(index).deleteByQuery(conditionOf(body)).then(reportOf),
  );

  const schema = {
    GET: asked(async ({ session, parts: [index] }) => {
      const found = await session.schema(index);
      if (found !== undefined) return found;
      throw new CallaError('NOT_FOUND', `"${index}" has no schema here. Name a local index or a home in OpenSearch.`);
    }),
    POST: posted<Schema>(object, ({ session, parts: [index] }, changes) => session.updateSchema(index, changes)),
  };

  const reindex = {
    GET: asked(({ session, parts: [index] }) => ({ reindexing: session.reindexing(index) ?? null })),
    POST: posted<NewIndex>(is.shape({}, { schema: object, shards: is.count }), ({ session, parts: [index] }, options) =>
      session.reindex(index, options),
    ),
    DELETE: asked(({ session, parts: [index] }) => ({ cancelled: session.cancelReindex(index) })),
  };

  return [
    { name: 'write', path: /^\/indexes\/([^/]+)\/write$/, methods: { POST: write } },
    { name: 'write', path: /^\/indexes\/([^/]+)\/update-by-query$/, methods: { POST: updateByQuery } },
    { name: 'write', path: /^\/indexes\/([^/]+)\/delete-by-query$/, methods: { POST: deleteByQuery } },
    { name: 'schema', path: /^\/indexes\/([^/]+)\/schema$/, methods: schema },
    { name: 'reindex', path: /^\/indexes\/([^/]+)\/reindex$/, methods: reindex },
  ];
}

function reportOf({ put, deleted, ids, warnings = [] }: Written): Written {
  return { put, deleted, ids, warnings };
}
