import { hash } from 'node:crypto';
import { usePersistedOperations } from '@graphql-yoga/plugin-persisted-operations';
import { GraphQLError } from 'graphql';
import type { GraphQLParams, Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Caller } from '../Context.js';
import type { TrustedDocuments } from '../TrustedDocuments.js';
import { type Disclose, graphqlErrorOf } from './useDisclosure.js';

/** In characters. A text that is not kept still runs: its client is asked for it each time. */
const REMEMBERED = { maxSize: 1 << 22, maxEntrySize: 1 << 17 };

/** Clients know these refusals by their message and code. They answer by sending the text, so no cache may keep one. */
const ASKS_FOR_TEXT = { status: 200, headers: { 'cache-control': 'no-store' } };

export interface PersistedParams extends GraphQLParams {
  documentId?: unknown;
}

/**
 * Finds the text of a request that gives only an id: a trusted document, or with `automatic` one that the same key
 * sent earlier along with its hash. Yoga's own plugin for the latter knows no keys, and bounds no text by its size.
 */
export function usePersistedQueries(trusted: TrustedDocuments, automatic: boolean): Plugin<Caller, Caller> {
  const remembered = new LRUCache<string, string>({
    ...REMEMBERED,
    sizeCalculation: (text, name) => text.length + name.length,
  });
  const nameOf = (id: string, { session }: Caller): string => JSON.stringify([session.grant.terms.key?.name, id]);
  const lookUp = usePersistedOperations({
    extractPersistedOperationId: idOf,
    getPersistedOperation: (id, _, caller) =>
      trusted.textOf(id) ?? remembered.get(nameOf(id, caller as unknown as Caller)) ?? null,
    customErrors: { notFound: () => refusal('PersistedQueryNotFound', 'PERSISTED_QUERY_NOT_FOUND', ASKS_FOR_TEXT) },
  }) as Plugin<Caller, Caller>;

  return {
    onParams(event) {
      const { params, context } = event;
      const id = idOf(params);
      if (id === null) return undefined;
      const isTrusted = trusted.textOf(id) !== undefined;
      if (!params.query) return automatic || isTrusted ? lookUp.onParams?.(event) : undefined;
      const isOffered = typeof params.query === 'string' && params.extensions?.persistedQuery?.sha256Hash === id;
      if (!automatic || !isOffered || isTrusted || context.session.grant.terms.key?.trustedOnly) return undefined;
      if (hash('sha256', params.query) !== id) {
        throw refusal('"sha256Hash" is not the SHA-256 of "query", in hex.', 'BAD_QUERY', { status: 400 });
      }
      remembered.set(nameOf(id, context), params.query);
      return undefined;
    },
  };
}

/** Judges the text that will run, whoever supplied it, and so comes after every plugin that might. */
export function useTrustedOnly(trusted: TrustedDocuments, disclose: Disclose): Plugin<Caller, Caller> {
  return {
    onParams({ params, context }) {
      if (!params.query && idOf(params) !== null) {
        throw refusal('PersistedQueryNotSupported', 'PERSISTED_QUERY_NOT_SUPPORTED', ASKS_FOR_TEXT);
      }
      if (!context.session.grant.terms.key?.trustedOnly || trusted.has(params.query ?? '')) return;
      const message = 'This key may run only trusted documents. Send the id of one, or add this to trustedDocuments.';
      const forbidden = graphqlErrorOf(disclose(new CallaError('FORBIDDEN', message)));
      forbidden.extensions.http = { status: 403 };
      throw forbidden;
    },
  };
}

/** Apollo's extension, or the parameter of GraphQL over HTTP. */
function idOf(params: PersistedParams | null): string | null {
  const id = params?.extensions?.persistedQuery?.sha256Hash ?? params?.documentId;
  return typeof id === 'string' ? id : null;
}

function refusal(message: string, code: string, http: object): GraphQLError {
  return new GraphQLError(message, { extensions: { code, http } });
}
