import { CallaError } from '../../../grammar/CallaError.js';
import { parseConditions } from '../../../grammar/lql/parseLql.js';
import { parseDuration } from '../../../grammar/time/calendar.js';
import { createToken, type TokenOptions } from '../../access/createToken.js';
import { refuseHiddenNames } from '../../access/refuseHiddenNames.js';
import { type CommonFlags, configOf } from '../configOf.js';
import { UsageError, withCaret } from '../errors.js';
import { print } from '../terminal/output.js';

interface TokenFlags extends CommonFlags, Pick<TokenOptions, 'filter' | 'indexes' | 'hiddenFields' | 'role'> {
  expires: string;
  var?: Record<string, unknown>;
}

export async function runToken(keyName: string, flags: TokenFlags): Promise<void> {
  const { filter, indexes, hiddenFields, role, var: variables } = flags;
  const lifeMs = parseDuration(flags.expires);
  if (!lifeMs) throw new UsageError(`"${flags.expires}" is not a duration. Give --expires one such as 15m or 7d.`);
  const { keys, limits } = await configOf(flags);
  // A mistake shows now, and not in every search that is made with the token.
  const asked =
    filter === undefined ? undefined : await withCaret(filter, () => parseConditions(filter, variables, limits));
  const key = keys.find(({ name }) => name === keyName);
  if (!key) {
    // The argument is not repeated, since it may be the secret itself.
    const known =
      keys.length > 0 ? `Choose from ${keys.map(({ name }) => name).join(', ')}.` : 'Add one to the config.';
    throw new CallaError('NOT_FOUND', `No key has that name. ${known}`);
  }
  if (asked) refuseHiddenNames(asked, key.hiddenFields);
  print(createToken(key, { expiresInSeconds: lifeMs / 1000, filter, variables, indexes, hiddenFields, role }));
}
