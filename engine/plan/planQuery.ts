import { shown } from '../../grammar/Input.js';
import type { BoolQuery, EqualsQuery, GeoQuery, Query } from '../../grammar/Query.js';
import { qualified } from '../../grammar/walkQuery.js';
import type { Mapping } from '../schema/Mapping.js';
import { describeField, isAnalysed, serves } from '../types/fieldTypes.js';
import { readNetwork } from '../types/ip.js';
import { boolPlan, constant, everything, NONE } from './boolPlan.js';
import { foldValues } from './foldValues.js';
import type { Plan } from './Plan.js';
import { type PlanContext, Planning, type Target } from './Planning.js';
import { planContains } from './planContains.js';
import { planMatch } from './planMatch.js';
import { planMixed } from './planMixed.js';
import { planNested } from './planNested.js';
import { planPattern } from './planPatterns.js';
import { planMultiPhrase, planPhrase } from './planPhrase.js';
import { planExists, planRange, planValue, planWhole } from './planValues.js';
import { shapeOf } from './shapeOf.js';
import { planWords } from './words/planWords.js';

/** Reads a valid query by one schema. A field that the schema lacks matches nothing, without a warning. */
export function planQuery(query: Query, mapping: Mapping, context: PlanContext): Plan {
  return planNode(query, 1, true, new Planning(mapping, context)) ?? NONE;
}

/**
 * Undefined for fieldless text in which analysis finds no word. That matches nothing by itself, but beside other
 * required clauses it is left out, so that `tom & jerry` finds them.
 */
function planNode(node: Query, outerBoost: number, scored: boolean, planning: Planning): Plan | undefined {
  const query = planning.path === '' ? node : qualified(node, `${planning.path}.`);
  const boost = outerBoost * (query.boost ?? 1);
  switch (query.type) {
    case 'all':
      return everything(boost);
    case 'none':
      return NONE;
    case 'ids': {
      const terms = [...new Set(query.values.map((id) => String(id).toWellFormed()))];
      return terms.length === 0 ? NONE : constant({ kind: 'terms', field: undefined, terms }, boost);
    }
    case 'match':
      return planMatch(query, boost, planning) ?? (query.field === undefined ? undefined : NONE);
    case 'phrase':
      return planPhrase(query, boost, planning) ?? (query.field === undefined ? undefined : NONE);
    case 'prefix':
    case 'wildcard':
    case 'regexp':
    case 'fuzzy':
      return planPattern(query, boost, planning);
    case 'words':
      return planWords(
        query,
        planBool({ type: 'bool', filter: query.among }, 0, false, planning) ?? NONE,
        boost,
        planning,
      );
    case 'nested':
      return planNested(query.path, boost, planning, () => planNode(query.query, 0, false, planning) ?? NONE);
    case 'bool':
      if (query.hides === undefined && query.seesPast === undefined) return planBool(query, boost, scored, planning);
      return planning.within(query, () => planBool(query, boost, scored, planning));
  }

  const target = planning.targets(query.field, boost).at(0);
  if (target === undefined) return NONE;
  if (target.field === undefined || !planning.mapping.isMixed(target.field))
    return planInField(query, target, planning);
  return planMixed(query, target.field, boost, planning, (plain) => planInField(query, plain, planning));
}

type FieldQuery = Extract<Query, { field: string }>;

function planInField(query: FieldQuery, target: Target, planning: Planning): Plan {
  switch (query.type) {
    case 'exists':
      return planExists(target);
    case 'equals':
      return planEquals(target, query, planning);
    case 'term':
      return planValue(target, query.value, planning);
    case 'multiPhrase':
      return planMultiPhrase(target, query, planning);
    case 'contains':
      return planContains(target, query.text, planning);
    case 'range':
      return planRange(target, query, planning);
    case 'geoBox':
    case 'geoDistance':
    case 'geoPolygon':
      return planGeo(target, query, planning);
  }
}

function planEquals(target: Target, { value, whole }: EqualsQuery, planning: Planning): Plan {
  const { field, boost } = target;
  if (
    !whole &&
    field?.type !== 'ip' &&
    !planning.mapping.isMixed(field) &&
    typeof value === 'string' &&
    value.includes('/') &&
    readNetwork(value)
  ) {
    const remedy = 'To find the addresses in it, give the field the type ip, with calla reindex.';
    planning.warn(`${describeField(field)}, so ${shown(value)} is not read as a network. ${remedy}`);
  }
  if (!isAnalysed(field)) return planValue(target, value, planning);
  if (whole) return planWhole(field, String(value), boost, planning);
  return planPhrase({ type: 'phrase', field: field.name, text: String(value) }, boost, planning, true) ?? NONE;
}

function planGeo({ field, boost }: Target, query: GeoQuery, planning: Planning): Plan {
  if (field && serves(field, 'places')) return constant({ kind: 'geo', field, shape: shapeOf(query), query }, boost);
  planning.warn(`${describeField(field)}, and a ${query.type} query needs a geo field, so it matches nothing.`);
  return NONE;
}

function planBool(query: BoolQuery, boost: number, scored: boolean, planning: Planning): Plan | undefined {
  const { must = [], should = [], filter = [], mustNot = [] } = query;
  const plan = (clauses: Query[], scores: boolean): Plan[] => {
    const plans: Plan[] = [];
    for (const clause of clauses) {
      const planned = planNode(clause, boost, scores, planning);
      if (planned !== undefined) plans.push(planned);
    }
    return plans;
  };
  const [required, optional, filters] = [plan(must, scored), plan(should, scored), plan(filter, false)];
  const wordless = must.length + should.length > 0 && required.length + optional.length === 0;
  if (wordless && filter.length + mustNot.length === 0) return undefined;
  const excluded = foldValues(plan(mustNot, false), false);
  if ((must.length > 0 && required.length === 0) || filters.length < filter.length) return NONE;

  const offersChoice = should.length > 0 || (query.should !== undefined && mustNot.length === 0);
  const minShould = query.minShould ?? (must.length + filter.length === 0 && offersChoice ? 1 : 0);
  const choices = minShould <= 1 ? foldValues(optional, scored) : optional;
  return boolPlan({ must: required, should: choices, filter: filters, mustNot: excluded, minShould });
}
