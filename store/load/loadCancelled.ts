import { CallaError } from '../../grammar/CallaError.js';

export function loadCancelled(): CallaError {
  return new CallaError('CANCELLED', 'The load was cancelled, and nothing was changed.');
}
