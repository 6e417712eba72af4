import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import type { Layout } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

/** A query whose scores are raised as `boostBy` says. A document's values rise, so the last is the greatest. */
export function boostedQuery(query: Dsl, { boostBy, now }: CompiledRequest, layout: Layout): Dsl {
  const boosts = boostBy.flatMap(({ field, weight, halfLifeMs }) => {
    const { path, numeric } = layout.field(field) ?? {};
    return numeric === undefined ? [] : [{ path, weight, halfLifeMs, major: numeric.major }];
  });
  if (boosts.length === 0) return query;
  const steps = boosts.map(({ halfLifeMs, major }, i) => {
    const factor =
      halfLifeMs === undefined
        ? `Math.log1p(Math.max(0, ${major}))`
        : `Math.pow(0.5, Math.max(0, params.now - ${major}) / boost.halfLifeMs)`;
    return `boost = params.boosts[${i}]; values = doc[boost.path];
      if (values.size() > 0) { def v = values[values.size() - 1]; sum += boost.weight * ${factor}; }`;
  });
  const source = `double sum = 0; def boost; def values; ${steps.join(' ')} return _score * (1 + sum);`;
  return { script_score: { query, script: { source, params: { boosts, now } } } };
}
