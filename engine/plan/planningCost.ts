import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Query, TypedWord } from '../../grammar/Query.js';
import { nodesOf } from '../../grammar/walkQuery.js';

/** Work that cannot yield is guessed in characters of query text. More than this is too much for a shared thread. */
export const HEAVY_COST = 8192;

const COST = { node: 16, dictionaryWalk: 1024, typedWord: 256 };
const USUAL_LETTERS = 8;

/** A guess at the work of planning a request, all of which is one step. */
export function planningCost({ query, selections }: CompiledRequest): number {
  const nodes = nodesOf(query);
  for (const selection of selections) nodesOf(selection.query, nodes);
  let cost = 0;
  for (const node of nodes) cost += COST.node + costOf(node);
  return cost;
}

function costOf(node: Query): number {
  switch (node.type) {
    case 'prefix':
    case 'wildcard':
    case 'regexp':
    case 'fuzzy':
      return node.value.length + COST.dictionaryWalk;
    case 'match':
      return node.text.length + (node.fuzziness ? COST.dictionaryWalk * (node.text.match(/\S+/g)?.length ?? 0) : 0);
    case 'words':
      return node.words.reduce((sum, word) => sum + costOfTyped(word), node.text.length);
    case 'phrase':
    case 'contains':
      return node.text.length;
    default:
      return 0;
  }
}

/** A long word can be split and misspelt in more places. */
function costOfTyped({ start, end, quoted }: TypedWord): number {
  return COST.typedWord * (quoted ? 1 : Math.max(1, (end - start) / USUAL_LETTERS));
}
