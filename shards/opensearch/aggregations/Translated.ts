import type { PartialAggregation } from '../../../engine/aggregations/PartialAggregation.js';
import type { AggregationReply, Dsl } from '../replies.js';

/** One of Calla's aggregations, as one or more of OpenSearch's side by side. */
export interface Translated<Part extends string = string> {
  requests: Record<Part, Dsl>;
  /** Throws `TooManyBuckets` if OpenSearch left some out. */
  partial(replies: Record<Part, AggregationReply>): PartialAggregation;
}

export class TooManyBuckets extends Error {}

/** Users' names may hold any character, so aggregations go by `prefix` and the name of the part. */
export function requestsOf({ requests }: Translated, prefix: string): Dsl {
  return Object.fromEntries(Object.entries(requests).map(([part, request]) => [`${prefix}_${part}`, request]));
}

export function partialOf(translated: Translated, prefix: string, holder: AggregationReply): PartialAggregation {
  const replies = Object.keys(translated.requests).map((part) => [part, holder[`${prefix}_${part}`]]);
  return translated.partial(Object.fromEntries(replies));
}
