import type { Literal, Query } from '../../grammar/Query.js';
import type { Field } from '../schema/Field.js';
import type { FieldType } from '../types/Descriptor.js';
import { twinTypesOfLiteral } from '../types/twins.js';
import { anyOf, boolPlan } from './boolPlan.js';
import type { Plan } from './Plan.js';
import type { Planning, Target } from './Planning.js';
import { planExists } from './planValues.js';

/**
 * A condition on a field of mixed values, asked of each twin that can read it. `planIn` plans it for one plain field.
 * The meaning does not depend on which twins an index has come to have.
 */
export function planMixed(
  query: Query,
  field: Field,
  boost: number,
  planning: Planning,
  planIn: (target: Target) => Plan,
): Plan {
  const asText = (): Plan => planIn({ field, boost });
  const twins = (types: readonly FieldType[]): Target[] =>
    types.flatMap((type) => planning.mapping.twin(field, type) ?? []).map((twin) => ({ field: twin, boost }));
  switch (query.type) {
    case 'equals': {
      const typed = query.whole ? [] : twins(twinTypesOfLiteral(query.value));
      // By its words, -5 would pass for 5.
      const untyped = boolPlan({ must: [asText()], mustNot: typed.map(planExists), minShould: 0 });
      return anyOf([...typed.map(planIn), untyped]);
    }
    case 'range': {
      const bounds = [query.gt, query.gte, query.lt, query.lte].filter(
        (bound): bound is Literal => bound !== undefined,
      );
      const [first = [], ...others] = bounds.map(twinTypesOfLiteral);
      const types = first.filter((type) => others.every((each) => each.includes(type)));
      return types.length === 0 ? asText() : anyOf(twins(types).map(planIn));
    }
    case 'exists':
      return anyOf([asText(), ...twins(['geo']).map(planIn)]);
    case 'geoBox':
    case 'geoDistance':
    case 'geoPolygon':
      return anyOf(twins(['geo']).map(planIn));
    default:
      return asText();
  }
}
