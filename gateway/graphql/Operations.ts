import { mapAsyncIterator } from '@graphql-tools/utils';
import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  GraphQLError,
  getOperationAST,
  type OperationTypeNode,
  subscribe,
} from 'graphql';
import { CallaError } from '../../grammar/CallaError.js';
import type { Session } from '../access/Session.js';
import type { Catalog } from '../catalog/Catalog.js';
import { RecentlyUsed } from '../catalog/RecentlyUsed.js';
import type { Config } from '../config/Config.js';
import { Context, type Shared } from './Context.js';
import { checkVariableDepth } from './checkDocumentSize.js';
import { coreSchema } from './coreSchema.js';
import { PreparedDocument } from './PreparedDocument.js';
import { Subscriptions } from './subscriptions/Subscriptions.js';
import { TypedSchemas } from './typed/TypedSchemas.js';

/** A syntax tree is some fifty times the size of its text. */
const CACHED_CHARACTERS = 1 << 19;

export interface Params {
  query: string;
  variables?: Record<string, unknown> | null;
  operationName?: string | null;
}

/** A result without `data` means that the operation never started. */
export type Outcome = ExecutionResult | AsyncIterable<ExecutionResult>;

export interface OperationsOptions {
  catalog: Catalog;
  config: Pick<Config, 'limits' | 'typedRoots'>;
  /** What a client may be told of an error. */
  disclose(error: unknown): CallaError;
}

/** Parses, checks and runs GraphQL operations, whatever carried them here. */
export class Operations {
  readonly subscriptions: Subscriptions;
  private readonly typedSchemas: TypedSchemas;
  private readonly documents = new RecentlyUsed<string, PreparedDocument>(CACHED_CHARACTERS, (text) => text.length);
  private readonly shared: Shared;
  private readonly disclose: OperationsOptions['disclose'];

  constructor({ catalog, config, disclose }: OperationsOptions) {
    this.subscriptions = new Subscriptions(catalog);
    this.shared = { limits: config.limits, subscriptions: this.subscriptions };
    this.disclose = disclose;
    this.typedSchemas = new TypedSchemas(catalog, config.typedRoots);
  }

  /** Undefined if it cannot be told, and then `run` says why. */
  kindOf({ query, operationName }: Params): `${OperationTypeNode}` | undefined {
    try {
      return getOperationAST(this.prepare(query).document, operationName)?.operation;
    } catch {
      return undefined;
    }
  }

  async run({ query, variables, operationName }: Params, session: Session, signal: AbortSignal): Promise<Outcome> {
    const { limits } = this.shared;
    let context: Context | undefined;
    try {
      const prepared = this.prepare(query);
      checkVariableDepth(variables, limits);
      const { document, typedRoots, introspects } = prepared;
      const isTyped = introspects || typedRoots.length > 0;
      const schema = isTyped ? await this.typedSchemas.schemaFor(session, typedRoots, introspects, signal) : coreSchema;
      if (isTyped) dropPrototypes(variables);
      const { errors, loneSearch } = prepared.under(schema);
      if (errors.length > 0) return this.presentable({ errors });

      const kind = getOperationAST(document, operationName)?.operation;
      context = new Context(this.shared, session, signal, kind === 'query' && !loneSearch?.readsOnce);
      const compiled = kind === 'query' && (await loneSearch?.run(variables ?? {}, context));
      if (compiled) return this.presentable(compiled);

      const args: ExecutionArgs = { schema, document, operationName, variableValues: variables, contextValue: context };
      const outcome = await (kind === 'subscription' ? subscribe(args) : execute(args));
      if (!(Symbol.asyncIterator in outcome)) return this.presentable(outcome);
      return mapAsyncIterator(outcome, (event: ExecutionResult) => this.presentable(event));
    } catch (error) {
      return { errors: [error instanceof GraphQLError ? this.present(error) : graphqlErrorOf(this.disclose(error))] };
    } finally {
      context?.release();
    }
  }

  private prepare(query: string): PreparedDocument {
    return this.documents.get(query) ?? this.documents.set(query, new PreparedDocument(query, this.shared.limits));
  }

  private presentable(result: ExecutionResult): ExecutionResult {
    return result.errors === undefined
      ? result
      : { ...result, errors: result.errors.map((error) => this.present(error)) };
  }

  /** GraphQL's own complaints are about the request; anything else came from a resolver. */
  private present(error: GraphQLError): GraphQLError {
    const { originalError, message, path } = error;
    const isAboutRequest = path === undefined || originalError === undefined || originalError instanceof GraphQLError;
    return graphqlErrorOf(this.disclose(isAboutRequest ? new CallaError('BAD_QUERY', message) : originalError), error);
  }
}

/** GraphQL would take an object's inherited `constructor` for a condition on a field of that name. */
function dropPrototypes(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  if (!Array.isArray(value)) Object.setPrototypeOf(value, null);
  for (const item of Object.values(value)) dropPrototypes(item);
}

/** The code goes in `extensions`, and with it the place of a mistake in LQL text. */
export function graphqlErrorOf(error: CallaError, where?: GraphQLError): GraphQLError {
  const { message, ...extensions } = error.toJSON();
  const { nodes, source, positions, path } = where ?? {};
  return new GraphQLError(message, { nodes, source, positions, path, extensions });
}
