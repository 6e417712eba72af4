import { createHmac } from 'node:crypto';
import { CallaError } from '../../grammar/CallaError.js';
import type { Role } from '../config/Config.js';

/** A token can only narrow what its key allows. */
export interface TokenOptions {
  expiresInSeconds: number;
  /** LQL conditions, joined to the key's own by "and". */
  filter?: string;
  /** The values of the filter's `$name` variables: the safe way to put a user's name into it. */
  variables?: Record<string, unknown>;
  indexes?: string[];
  /** Default `search`. */
  role?: Exclude<Role, 'admin'>;
}

/** Signs a JSON Web Token (HS256, with the key's name as `kid`) that a browser may hold in place of the key. */
export function createToken({ name, key }: { name: string; key: string }, options: TokenOptions): string {
  const { expiresInSeconds, filter, variables, indexes, role } = options;
  if (!Number.isFinite(expiresInSeconds)) {
    throw new CallaError('BAD_CONFIG', 'A token must expire. Give expiresInSeconds as a number.');
  }
  const claims = { exp: Date.now() / 1000 + expiresInSeconds, filter, variables, indexes, role };
  const signed = `${encode({ alg: 'HS256', typ: 'JWT', kid: name })}.${encode(claims)}`;
  // jose, which verifies it, signs only asynchronously.
  return `${signed}.${createHmac('sha256', key).update(signed).digest('base64url')}`;
}

function encode(part: object): string {
  return Buffer.from(JSON.stringify(part)).toString('base64url');
}
