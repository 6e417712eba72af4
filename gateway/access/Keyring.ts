import { hash, timingSafeEqual } from 'node:crypto';
import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import { RecentlyUsed } from '../catalog/RecentlyUsed.js';
import type { KeyConfig } from '../config/Config.js';
import { Grant } from './Grant.js';
import { parseConditions } from './parseConditions.js';
import { verifyToken } from './verifyToken.js';

const CACHED_TOKENS = 1024;

/** Tells from an `Authorization` header what its sender may do. */
export class Keyring {
  private readonly keys: (KeyConfig & { digest: Buffer; grant: Grant })[];
  private readonly tokens = new RecentlyUsed<string, Grant>(CACHED_TOKENS);

  constructor(
    keys: readonly KeyConfig[],
    private readonly limits: Limits,
  ) {
    this.keys = keys.map((key) => {
      const { name, concurrency, role, indexes } = key;
      const filter = this.parseFilter('BAD_CONFIG', `the key "${name}"`, key.filter);
      const grant = new Grant({ key: { name, concurrency }, role, indexLists: [indexes], filter });
      return { ...key, digest: digestOf(key.key), grant };
    });
  }

  authenticate(authorization: string | undefined): Grant {
    if (this.keys.length === 0) return Grant.EVERYTHING;
    const secret = /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (secret === undefined) {
      throw new CallaError('UNAUTHENTICATED', 'This gateway needs a key. Send the header "Authorization: Bearer KEY".');
    }
    // Digests are of one length, and every key is tried, so the time taken tells nothing about any of them.
    const digest = digestOf(secret);
    const [key] = this.keys.filter((each) => timingSafeEqual(each.digest, digest));
    if (key !== undefined) return key.grant;

    const id = digest.toString('latin1');
    const grant = this.tokens.get(id) ?? this.tokens.set(id, this.grantOfToken(secret));
    if (Date.now() >= (grant.terms.expiresAt ?? 0)) throw tokenExpired();
    return grant;
  }

  private grantOfToken(token: string): Grant {
    const verified = verifyToken(token, this.keys);
    if (verified === undefined) {
      throw new CallaError('UNAUTHENTICATED', 'This is not a key of this gateway, nor a token signed with one.');
    }
    const { signer, claims } = verified;
    const own = this.parseFilter('UNAUTHENTICATED', 'the token', claims.filter, claims.variables);
    const inherited = signer.grant.filter;
    return new Grant({
      key: signer.grant.terms.key,
      role: signer.role === 'search' ? 'search' : claims.role,
      indexLists: claims.indexes ? [signer.indexes, claims.indexes] : [signer.indexes],
      filter: own && inherited ? { type: 'bool', filter: [inherited, own] } : (own ?? inherited),
      expiresAt: claims.exp * 1000,
    });
  }

  private parseFilter(
    code: 'BAD_CONFIG' | 'UNAUTHENTICATED',
    owner: string,
    lql?: string,
    variables?: Record<string, unknown>,
  ): Query | undefined {
    try {
      return lql === undefined ? undefined : parseConditions(lql, variables, this.limits);
    } catch (cause) {
      if (!(cause instanceof CallaError)) throw cause;
      throw new CallaError(code, `The filter of ${owner} is not valid. ${cause.message}`, { cause });
    }
  }
}

export function tokenExpired(): CallaError {
  return new CallaError('UNAUTHENTICATED', 'The token has expired. Get a new one.');
}

function digestOf(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}
