import type { Explanation } from '../../../../grammar/SearchResult.js';
import { h } from '../dom.js';

const LEVELS_OPEN = 2;

/** A score as the tree of its parts. */
export function drawExplanation({ value, description, details }: Explanation, depth = 0): HTMLElement {
  const line = [h('b', {}, String(Number.isInteger(value) ? value : Number(value.toPrecision(5)))), description];
  if (details.length === 0) return h('p', { class: 'reason' }, line);
  const parts = details.map((part) => drawExplanation(part, depth + 1));
  return h('details', { class: 'reason', open: depth < LEVELS_OPEN }, h('summary', {}, line), parts);
}
