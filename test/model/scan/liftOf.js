import { millisecondsOf } from './dates.js';
import { greatest, sum } from './order.js';

const DAY_MS = 86_400_000;

/** What `boostBy` multiplies a row's score by. Half-lives are in days. */
export function liftOf(row, boostBy, now) {
  const lifts = boostBy.map(({ field, weight = 1, halfLife }) => {
    const { values } = row.field(field);
    if (values.length === 0) return 0;
    if (halfLife === undefined) return weight * Math.log(1 + Math.max(0, greatest(values)));
    const age = Math.max(0, now - millisecondsOf(greatest(values)));
    return weight * 0.5 ** (age / (Number.parseFloat(halfLife) * DAY_MS));
  });
  return 1 + sum(lifts);
}
