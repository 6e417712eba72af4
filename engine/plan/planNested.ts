import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import { anyOf, boolPlan, constant, NONE } from './boolPlan.js';
import type { NestedCondition, Plan } from './Plan.js';
import type { Planning } from './Planning.js';

/** `planElement` plans the condition between the brackets. */
export function planNested(path: string, boost: number, planning: Planning, planElement: () => Plan): Plan {
  const { mapping, path: outer } = planning;
  if (!mapping.keepsElements) {
    const fault = `This index was made by Calla 0.1, which ran the objects of ${shown(path)} together.`;
    throw new CallaError('UNSUPPORTED', `${fault} Run "calla reindex" on it, or index.reindex().`);
  }
  planning.path = path;
  let element = planElement();
  if (!needsValue(element)) {
    const fields = planning.fieldsOfPath();
    planning.addLookups(1, fields.length);
    const hasValue = anyOf(fields.map((field) => constant({ kind: 'exists', field }, 0)));
    element = boolPlan({ filter: [element, hasValue], minShould: 0 });
  }
  planning.path = outer;
  return element.kind === 'none' ? NONE : constant({ kind: 'nested', path, outer, element }, boost);
}

/** Whether an array at this path decides the condition, for a document that has one there. */
export function splitsAt({ path, outer }: Pick<NestedCondition, 'path' | 'outer'>, array: string): boolean {
  return array.length > outer.length && (path === array || path.startsWith(`${array}.`));
}

/** If not, as with a negation, it would match where there is no object at all. */
function needsValue(plan: Plan): boolean {
  if (plan.kind !== 'bool') return plan.kind !== 'constant' || plan.condition.kind !== 'all';
  return [...plan.must, ...plan.filter].some(needsValue) || (plan.minShould > 0 && plan.should.every(needsValue));
}
