import { scaled, TAIL } from '../../../engine/search/vectors/NeighbourScores.js';
import type { CompiledNearest, Ranking } from '../../../grammar/Nearest.js';
import type { Explanation } from '../../../grammar/SearchResult.js';
import type { Address } from '../../Shard.js';
import type { Layout } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

/** Painless for what `keyOf` gives. An attached index has its ids only among its stored fields. */
const KEY = {
  home: 'String key = doc.id.value;',
  attached: `String key = params._fields._id.value;
    for (def routing : params._fields._routing.values) key += params.divider + routing;`,
};
const DIVIDER = '\u0000';

/** As `scaled`. */
const SHARE_OF_WORDS = `if (_score <= 0) return 0;
  if (_score >= params.greatest) return params.share;
  if (_score < params.least) return params.share * params.tail * _score / params.least;
  return params.share * (params.tail + (1 - params.tail) * (_score - params.least) / (params.greatest - params.least));`;

const keyOf = (address: Address): string => address.join(DIVIDER);

/** The neighbours that one member holds of those of the whole alias, as queries. They need no plugin. */
export class ClusterNeighbours {
  /** What each neighbour's vector adds to its score. */
  private readonly shares: Map<string, number>;
  private readonly members: Dsl;

  constructor(
    private readonly nearest: CompiledNearest,
    private readonly stage: Ranking,
    private readonly kind: Layout['kind'],
    /** What a neighbour must pass again, since another gateway may have sent the list. */
    conditions: Dsl,
  ) {
    const { found, fusion } = stage;
    const addresses = found.map(({ tie }) => tie.slice(1));
    const shareOf = (score: number) => (fusion ? nearest.weight * scaled(score, fusion.vectors) : score);
    this.shares = new Map(found.map(({ score }, i) => [keyOf(addresses[i]), shareOf(score)]));
    const named = { ids: { values: addresses.map(([id]) => String(id)) } };
    // Under custom routing, an id may name others too.
    const script = this.script('params.shares.containsKey(key) ? 1 : 0');
    const own = kind === 'home' ? named : { script_score: { query: named, script, min_score: 1 } };
    this.members = { bool: { filter: stage.scoresOnly ? [own] : [own, conditions] } };
  }

  get fuses(): boolean {
    return this.stage.fusion !== undefined;
  }

  /** The matches, given those of the query. */
  matching(query: Dsl): Dsl {
    if (this.stage.scoresOnly) return query;
    return this.fuses ? { bool: { should: [query, this.members], minimum_should_match: 1 } } : this.members;
  }

  /** The same with their scores. `query` has those of the words, if they are fused. */
  scoring(query: Dsl): Dsl {
    const byVector = { script_score: { query: this.members, script: this.script('params.shares[key]') } };
    const { fusion, scoresOnly } = this.stage;
    if (fusion === undefined) return scoresOnly ? { bool: { filter: query, should: byVector } } : byVector;
    const [least, greatest] = fusion.words;
    const params = { least, greatest, share: 1 - this.nearest.weight, tail: TAIL };
    const byWords = { script_score: { query, script: { source: SHARE_OF_WORDS, params } } };
    return { bool: scoresOnly ? { must: byWords, should: byVector } : { should: [byWords, byVector] } };
  }

  explain(address: Address, total: number): Explanation {
    const { field } = this.nearest;
    const share = this.shares.get(keyOf(address));
    const description = share === undefined ? `not among the nearest in ${field}` : `the nearness of ${field}`;
    const byVector = { value: Math.fround(share ?? 0), description, details: [] };
    const value = Math.fround(total);
    if (!this.fuses) return { ...byVector, value };
    const rest = Math.max(0, value - byVector.value);
    const byWords = { value: rest, description: 'the typed words, as OpenSearch ranks them', details: [] };
    return { value, description: 'fused, sum of:', details: [byWords, byVector] };
  }

  private script(result: string): Dsl {
    const params = { shares: Object.fromEntries(this.shares), divider: DIVIDER };
    return { source: `${KEY[this.kind]} return ${result};`, params };
  }
}
