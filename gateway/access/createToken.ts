import { CallaError } from '../../grammar/CallaError.js';
import { checkFieldsToHide } from '../../grammar/fieldsToHide.js';
import { shown } from '../../grammar/Input.js';
import { DEFAULT_LIMITS } from '../../grammar/limits.js';
import { parseConditions } from '../../grammar/lql/parseLql.js';
import { toJson } from '../../grammar/toJson.js';
import { type OptionNames, refuseUnknownOptions } from '../../grammar/unknownOptions.js';
import { warnOnce } from '../../grammar/warnOnce.js';
import type { KeyConfig, Role } from '../config/Config.js';

/** A token can only narrow what its key allows. */
export interface TokenOptions {
  expiresInSeconds: number;
  /** LQL conditions, joined to the key's own by "and". */
  filter?: string;
  /** The values of the filter's `$name` variables: the safe way to put a user's name into it. */
  variables?: Record<string, unknown>;
  indexes?: string[];
  /** Hidden beside the key's own. */
  hiddenFields?: string[];
  /** Default `search`. */
  role?: Exclude<Role, 'admin'>;
}

const TOKEN_OPTIONS: OptionNames<TokenOptions> = {
  expiresInSeconds: 0,
  filter: 0,
  variables: 0,
  indexes: 0,
  hiddenFields: 0,
  role: 0,
};

/** The signer may be a key just as the config has it. */
const KEY_SETTINGS: OptionNames<KeyConfig> = {
  name: 0,
  key: 0,
  role: 0,
  indexes: 0,
  filter: 0,
  strictFilter: 0,
  trustedOnly: 0,
  hiddenFields: 0,
  concurrency: 0,
};

/** Signs a JSON Web Token (HS256, with the key's name as `kid`) that a browser may hold in place of the key. */
export function createToken(signer: { name: string; key: string }, options: TokenOptions): string {
  refuseUnknownOptions('a key', KEY_SETTINGS, signer);
  refuseUnknownOptions('a token', TOKEN_OPTIONS, options);
  const { name, key } = signer;
  const { expiresInSeconds, filter, variables, indexes, hiddenFields, role } = options;
  if (!Number.isFinite(expiresInSeconds)) {
    throw new CallaError('BAD_CONFIG', 'A token must expire. Give expiresInSeconds as a number.');
  }
  if (hiddenFields !== undefined) checkFieldsToHide(hiddenFields);
  if (typeof filter === 'string') warnOfBadFilter(name, filter, variables);
  const claims = { exp: Date.now() / 1000 + expiresInSeconds, filter, variables, indexes, hiddenFields, role };
  const signed = `${encode({ alg: 'HS256', typ: 'JWT', kid: name })}.${encode(claims)}`;
  // jose, which verifies it, signs only asynchronously.
  return `${signed}.${process.getBuiltinModule('node:crypto').createHmac('sha256', key).update(signed).digest('base64url')}`;
}

/** Reads the variables as JSON brings them to a gateway. Its limits are not known here. */
function warnOfBadFilter(keyName: string, filter: string, variables: object = {}): void {
  try {
    parseConditions(filter, JSON.parse(toJson(variables)), DEFAULT_LIMITS);
  } catch (error) {
    if (!(error instanceof CallaError)) throw error;
    if (error.code === 'LIMIT') return;
    warnOnce(`A token of the key ${shown(keyName)} will be refused, since its filter is not valid. ${error.message}`);
  }
}

function encode(part: object): string {
  return Buffer.from(toJson(part)).toString('base64url');
}
