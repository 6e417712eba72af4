import { CallaError } from '../../grammar/CallaError.js';
import type { AggregationResult } from '../../grammar/SearchResult.js';
import type { Plugins } from '../plugins/Plugins.js';

/**
 * An aggregation that a plugin exports under `aggregations`. Its state must be plain JSON, since it crosses threads
 * and gateways. Each method also gets the `options` of the request.
 */
export interface CustomAggregator<State = unknown> {
  start(options: unknown): State;
  /** Takes one value of a match, in the form of a `terms` key. It may change `state`, and returns the new one. */
  add(state: State, value: unknown, options: unknown): State;
  /** Joins the states of two sets of matches. The grouping and the order must not matter. */
  merge(a: State, b: State, options: unknown): State;
  finish(state: State, options: unknown): AggregationResult;
}

const METHODS = ['start', 'add', 'merge', 'finish'] as const;

export function customAggregator(plugins: Plugins | undefined, name: string): CustomAggregator {
  const found = plugins?.aggregations.get(name) as CustomAggregator | undefined;
  if (found === undefined) {
    throw new CallaError(
      'BAD_QUERY',
      `No plugin supplies the aggregation "${name}". List the module that exports it in plugins.`,
    );
  }
  const lacking = METHODS.find((method) => typeof found[method] !== 'function');
  if (lacking === undefined) return found;
  throw new CallaError(
    'BAD_CONFIG',
    `The aggregation "${name}" has no ${lacking} method. Give it ${METHODS.join(', ')}.`,
  );
}
