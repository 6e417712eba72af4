import { type DocumentNode, execute, subscribe } from 'graphql';
import { createYoga, type Plugin, type YogaServerInstance } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import type { Caller, Shared } from './Context.js';
import { type Admit, useAdmission, useKeys } from './plugins/guards.js';
import { usePersistedQueries, useTrustedOnly } from './plugins/persistedQueries.js';
import { useCompiledSearches } from './plugins/useCompiledSearches.js';
import { type Disclose, disclosed, useDisclosure } from './plugins/useDisclosure.js';
import { useLargeNumbers } from './plugins/useLargeNumbers.js';
import { parseWithin, useLimits } from './plugins/useLimits.js';
import { usePace } from './plugins/usePace.js';
import { useSnapshots } from './plugins/useSnapshots.js';
import { useTypedSchemas } from './plugins/useTypedSchemas.js';
import { useValidShapes } from './plugins/useValidShapes.js';
import type { TrustedDocuments } from './TrustedDocuments.js';
import type { TypedSchemas } from './typed/TypedSchemas.js';

/** A syntax tree is some fifty times the size of its text. */
const CACHED_CHARACTERS = 1 << 20;
const CACHED_SYNTAX_ERRORS = { max: 64, maxEntrySize: 1 << 14 };

export type GraphqlServer = YogaServerInstance<Caller, object>;

interface ServerOptions {
  shared: Shared;
  typedSchemas: TypedSchemas;
  trusted: TrustedDocuments;
  /** Whether it takes automatic persisted queries. */
  persistedQueries: boolean;
  admit: Admit;
  disclose: Disclose;
  /** Takes what must be done when the limits have changed. */
  onNewLimits(listener: () => void): void;
  /** The user's, and then the transports'. */
  plugins: readonly object[];
}

/** Yoga, through which every operation goes, whatever carried it here. */
export function createGraphqlServer(options: ServerOptions): GraphqlServer {
  const { shared, typedSchemas, trusted, persistedQueries, admit, disclose, plugins } = options;
  const sizeCalculation = (_: unknown, text: string): number => text.length + 1;
  const documentCache = new LRUCache<string, DocumentNode>({ maxSize: CACHED_CHARACTERS, sizeCalculation });
  const errorCache = new LRUCache<string, Error>({ ...CACHED_SYNTAX_ERRORS, sizeCalculation });
  options.onNewLimits(() => {
    documentCache.clear();
    errorCache.clear();
  });
  return createYoga<Caller>({
    // A plugin that wraps a step goes around those before it.
    plugins: [
      useGraphqlJs(),
      useLimits(shared.limits),
      useLargeNumbers(),
      useValidShapes(),
      useTypedSchemas(typedSchemas, (text) => documentCache.get(text) ?? parseWithin(text, shared.limits)),
      useCompiledSearches(),
      usePersistedQueries(trusted, persistedQueries),
      ...plugins,
      useTrustedOnly(trusted, disclose),
      useSnapshots(shared),
      usePace(),
      useAdmission(admit, disclose),
      useKeys(),
      useDisclosure(disclose),
    ],
    parserAndValidationCache: { documentCache, errorCache },
    maskedErrors: { maskError: (error) => disclosed(error, disclose) },
    // The router sees to these, for every route alike.
    maxRequestBodySize: false,
    // Yoga answers any address that ends in this, by its query string too, and no address ends in a space.
    healthCheckEndpoint: ' ',
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: false,
    multipart: false,
  });
}

/** The reference executor, whose results and errors are the ones that clients are promised. */
function useGraphqlJs(): Plugin {
  return {
    onExecute: ({ setExecuteFn }) => setExecuteFn(execute),
    onSubscribe: ({ setSubscribeFn }) => setSubscribeFn(subscribe),
  };
}
