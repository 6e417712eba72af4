import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import { nearestName } from '../../grammar/nearestName.js';

/** The error for a name that is not built in, declared or loaded. It may be a misspelling or a missing plugin. */
export function unknownPart(kind: string, name: string, known: readonly string[]): CallaError {
  const nearest = nearestName(name, known);
  const choices = nearest === undefined ? `use one of: ${known.join(', ')}.` : `did you mean "${nearest}"?`;
  return new CallaError(
    'MISSING_PLUGIN',
    `The ${kind} ${shown(name)} is not built in, and no plugin supplies it. Add its module to "plugins", or ${choices}`,
  );
}
