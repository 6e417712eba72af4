import { HiddenFields } from '../../engine/schema/HiddenFields.js';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Query } from '../../grammar/Query.js';
import { fieldsOf } from '../../grammar/walkQuery.js';

/**
 * A key's holder signs its tokens, so their filters are blind to what the key hides. One that names such a field is
 * refused, since `not private=true` would else let everything through.
 */
export function refuseHiddenNames(tokenFilter: Query, hiddenByKey: readonly string[] = []): void {
  const hidden = new HiddenFields(hiddenByKey);
  const name = fieldsOf(tokenFilter).find((field) => hidden.has(field));
  if (name === undefined) return;
  throw new CallaError(
    'UNAUTHENTICATED',
    `The token's filter names ${shown(name)}, which its key hides. Sign with a key that sees it, and hide it in the token.`,
  );
}
