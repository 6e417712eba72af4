import { shortDate, shortNumber } from '../spell.js';
import type { Range, Tick } from '../View.js';

export function labelOf(tick: Tick): string {
  if (tick === null) return 'No value';
  return typeof tick === 'object' ? endsOf(tick).join(' to ') : String(tick);
}

/** Both ends as briefly as the two allow: years alone where both start a year. */
export function endsOf({ from, to }: Range): string[] {
  const ends = [from, to].map((end) => (typeof end === 'number' ? shortNumber(end) : shortDate(String(end))));
  const common = ['-01-01', '-01'].find((suffix) => ends.every((end) => end.length === 10 && end.endsWith(suffix)));
  return common ? ends.map((end) => end.slice(0, -common.length)) : ends;
}
