import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import type { Dsl } from '../Cluster.js';
import type { Layout } from '../layout/Layout.js';

/** A query whose scores are lifted as `boostBy` says. A document's values rise, so the last is the greatest. */
export function lifted(query: Dsl, { boostBy, now }: CompiledRequest, layout: Layout): Dsl {
  const lifts = boostBy.flatMap(({ field, weight, halfLifeMs }) => {
    const { path, numeric } = layout.field(field) ?? {};
    return numeric === undefined ? [] : [{ path, weight, halfLifeMs, major: numeric.major }];
  });
  if (lifts.length === 0) return query;
  const steps = lifts.map(({ halfLifeMs, major }, i) => {
    const lift =
      halfLifeMs === undefined
        ? `Math.log1p(Math.max(0, ${major}))`
        : `Math.pow(0.5, Math.max(0, params.now - ${major}) / lift.halfLifeMs)`;
    return `lift = params.lifts[${i}]; values = doc[lift.path];
      if (values.size() > 0) { def v = values[values.size() - 1]; sum += lift.weight * ${lift}; }`;
  });
  const source = `double sum = 0; def lift; def values; ${steps.join(' ')} return _score * (1 + sum);`;
  return { script_score: { query, script: { source, params: { lifts, now } } } };
}
