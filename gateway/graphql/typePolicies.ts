// `calla-search/type-policies`: what GraphQL clients must know to cache answers. It imports nothing, and runs in a browser.

/*
 * A cache takes two objects with one type and one `id` for the same. Two hits are not: the score and the highlights
 * belong to one search, and two indexes may use one id. So a hit and all in it are kept within their result.
 */

type Fields = Readonly<Record<string, unknown>>;

/** The types of a search and of a typed root, whose names no list can hold. */
const WITHIN_A_SEARCH = /^(Hit|TopHit|SearchResult|\w+_(Result|Hit|Doc|Lists))$/;

/** What tells apart the objects that are the same wherever they occur. */
const KEY_FIELDS = new Map([
  ['Document', ['index', 'id']],
  ['Index', ['name']],
]);

/** Null unless every key field was selected. */
function keyOf(typename: string, fields: Fields): string | null {
  const values = KEY_FIELDS.get(typename)?.map((name) => fields[name]);
  return values?.every((value) => value !== undefined) ? `${typename}:${JSON.stringify(values)}` : null;
}

const isOurs = (typename: string): boolean => KEY_FIELDS.has(typename) || WITHIN_A_SEARCH.test(typename);

/** For Apollo's `InMemoryCache`, beside `typePolicies`. It reads a name that is not one as a pattern. */
export const possibleTypes: Record<string, string[]> = {
  Aggregable: ['SearchResult', 'Bucket', '^\\w+_Result$'],
  CallaValue: [
    WITHIN_A_SEARCH.source,
    'Facet',
    'Interpretation',
    'MemberHealth',
    'PageInfo',
    'ShardStatus',
    'Stats',
    'Table',
    'Viewer',
  ],
};

interface TypePolicy {
  keyFields: false | ((fields: Fields) => string | false);
  merge: true;
}

const EMBEDDED: TypePolicy = { keyFields: false, merge: true };

const policyOf = (typename: string): TypePolicy => ({
  keyFields: (fields) => keyOf(typename, fields) ?? false,
  merge: true,
});

/** For Apollo's `InMemoryCache`, beside `possibleTypes`. */
export const typePolicies: Record<string, TypePolicy> = {
  CallaValue: EMBEDDED,
  // A type that is known to have another supertype is not tried against the patterns.
  Aggregable: EMBEDDED,
  _Entity: EMBEDDED,
  ...Object.fromEntries(Array.from(KEY_FIELDS.keys(), (typename) => [typename, policyOf(typename)])),
};

/** The `keys` of urql's Graphcache. Those of other types may be given; without one, a type goes by `id` or `_id`. */
export function graphcacheKeys<Data extends Fields>(
  own: Record<string, (data: Data) => string | null> = {},
): Record<string, (data: Data) => string | null> {
  const byDefault = (typename: string) => (data: Data) =>
    isOurs(typename) ? keyOf(typename, data) : ((data.id ?? data._id)?.toString() ?? null);
  return new Proxy(own, { get: (_, typename: string) => own[typename] ?? byDefault(typename) });
}

/** For Relay's `Environment`. */
export function getDataID(fields: Fields, typename: string): string | undefined {
  return isOurs(typename) ? (keyOf(typename, fields) ?? undefined) : (fields.id as string | undefined);
}
