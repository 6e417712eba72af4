// What a section yields. Rows are plain JSON, so that a report can be made again from the results file.
import { geometricMean } from '../averages.js';

/** A measurement. `goal` is `{atMost}` or `{atLeast}`. */
export const figure = (label, value, unit, goal) => ({ kind: 'figure', label, value, unit, ...goal });

/** Our figure over the peer's. `notes` may say how each of the two was reached. */
export function ratio(label, { ours, theirs, peer, unit, atMost, notes }) {
  return { kind: 'ratio', label, ours, theirs, peer, unit, value: ours / theirs, atMost, notes };
}

/** A measure of quality, from 0 to 1, beside the peer's. The goal is for ours itself, and not for a ratio. */
export function score(label, { ours, theirs, peer, atLeast }) {
  return { kind: 'score', label, value: ours, theirs, peer, atLeast };
}

/** The ratio of the geometric means of two sets of times by task, which stay in the row. */
export function taskRatio(label, { ours, theirs, ...rest }) {
  const tasks = Object.keys(ours).map((task) => ({ task, ours: ours[task], theirs: theirs[task] }));
  const meanOf = (side) => geometricMean(tasks.map((times) => times[side]));
  return { ...ratio(label, { ours: meanOf('ours'), theirs: meanOf('theirs'), unit: 'µs', ...rest }), tasks };
}

/** A row whose goal only guards against a fault, so that the page lists it only when it is missed. */
export const guard = (row) => ({ ...row, isGuard: true });

/** How many answers were `compared`, and a description of each that was `wrong`. */
export const check = (label, { compared, wrong }) => ({ kind: 'check', label, compared, wrong });

/** Undefined for a row without a goal. */
export function holds(row) {
  if (row.kind === 'check') return row.compared > 0 && row.wrong.length === 0;
  if (row.atMost !== undefined) return row.value <= row.atMost;
  return row.atLeast === undefined ? undefined : row.value >= row.atLeast;
}
