import { type Aggregations, nestedIn } from '../../engine/aggregations/fieldsOfAggregations.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Query } from '../../grammar/Query.js';
import { nodesOf } from '../../grammar/walkQuery.js';
import type { Hidings } from './protocol.js';
import type { RemotePin } from './RemotePin.js';
import { withoutRoundings } from './withoutRoundings.js';

const hasNode =
  (type: Query['type']) =>
  ({ query, selections }: CompiledRequest): boolean =>
    [query, ...selections.map((selection) => selection.query)].some((tree) =>
      nodesOf(tree).some((node) => node.type === type),
    );

/**
 * What has been added to requests since the protocol was released, each with the test of whether a request needs it.
 * A gateway names those that it has when it pins. A request that needs none must look as it did at the release.
 */
const NEEDS = {
  q: hasNode('words'),
  locale: ({ sort }) => sort.some(({ locale }) => locale !== undefined),
  nested: hasNode('nested'),
  contains: hasNode('contains'),
  nearest: ({ nearest, vectors }) => nearest !== undefined || vectors === true,
  stats: ({ stats }) => stats !== undefined,
  hiddenFields: ({ query }) => nodesOf(query).some((node) => node.type === 'bool' && node.hides !== undefined),
} satisfies Record<string, (request: CompiledRequest) => boolean>;

/** Knows `ip` fields and twins. No request needs it: without it they are plain fields. */
export const TYPES_ABILITY = 'types';

/** Knows the `order` and `search` of `terms`. No request needs it: the asker applies them, to all of the values. */
const ORDER_ABILITY = 'termsOrder';

/** Knows `today`, `yesterday` and roundings. No request needs it: the asker can work them out. */
const ROUNDINGS_ABILITY = 'roundings';

/** Pins within a step, and checks a guessed layout or guessed statistics. No request needs it: it spares round trips. */
export const GUESSES_ABILITY = 'guesses';

export const ABILITIES: readonly string[] = [
  ...Object.keys(NEEDS),
  TYPES_ABILITY,
  ORDER_ABILITY,
  ROUNDINGS_ABILITY,
  GUESSES_ABILITY,
];

/** Throws before a call is sent to a gateway that would not understand its request, or would not hide its fields. */
export function requireAbilities(
  member: string,
  { description: { abilities = [] }, endpoint }: RemotePin,
  request: CompiledRequest | undefined,
  hidings?: Hidings['hidings'],
): void {
  for (const [ability, isNeeded] of Object.entries(NEEDS)) {
    if (abilities.includes(ability)) continue;
    if (!(request && isNeeded(request)) && !(hidings && ability === 'hiddenFields')) continue;
    throw new CallaError(
      'UNSUPPORTED',
      `The gateway of the remote member "${member}", at ${endpoint.origin}, is too old to know "${ability}". ` +
        'Upgrade it, or search without that.',
    );
  }
}

/** A request less what a gateway does not know, and can answer without. */
export function withinAbilities(
  asked: CompiledRequest,
  { description: { abilities = [], fields } }: RemotePin,
): CompiledRequest {
  const request = abilities.includes(ROUNDINGS_ABILITY) ? asked : withoutRoundings(asked, fields);
  if (request.aggregations === undefined || abilities.includes(ORDER_ABILITY)) return request;
  return { ...request, aggregations: unordered(request.aggregations) };
}

function unordered(aggregations: Aggregations): Aggregations {
  const entries = Object.entries(aggregations).map(([name, aggregation]) => {
    const nested = nestedIn(aggregation);
    return [name, { ...aggregation, order: undefined, search: undefined, aggregations: nested && unordered(nested) }];
  });
  return Object.fromEntries(entries);
}
