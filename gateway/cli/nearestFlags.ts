import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Nearest } from '../../grammar/Nearest.js';

export interface NearestFlags extends Pick<Nearest, 'k' | 'exact' | 'weight'> {
  nearest?: string;
  nearText?: string;
  nearVector?: number[];
  nearId?: string;
}

/** With nothing else to be near, `--nearest` takes the words of `--q`. */
export function nearestOf(flags: NearestFlags, q: string | undefined): Nearest | undefined {
  const { nearest: field, nearText, nearVector: vector, nearId: id, k, exact, weight } = flags;
  if (field === undefined) {
    if ([nearText, vector, id, k, exact, weight].every((flag) => flag === undefined)) return undefined;
    throw new CallaError('BAD_QUERY', 'These flags are about a vector field. Name it with --nearest.');
  }
  const text = nearText ?? (vector === undefined && id === undefined ? q : undefined);
  if ((text ?? vector ?? id) !== undefined) return { field, text, vector, id, k, exact, weight };
  throw new CallaError(
    'BAD_QUERY',
    `--nearest names the field ${shown(field)}, and has nothing to be near. ` +
      'Give --q, --near-text, --near-vector or --near-id.',
  );
}
