import { hash, timingSafeEqual } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { CallaError } from '../../grammar/CallaError.js';
import { parseConditions } from '../../grammar/lql/parseLql.js';
import type { Query } from '../../grammar/Query.js';
import type { Catalog } from '../catalog/Catalog.js';
import type { KeyConfig } from '../config/Config.js';
import { Grant } from './Grant.js';
import { Session } from './Session.js';
import { verifyToken } from './verifyToken.js';

const CACHED_TOKENS = 1024;

/** Tells from an `Authorization` header what its sender may do. */
export class Keyring {
  private readonly keys: (KeyConfig & { digest: Buffer; session: Session })[];
  private readonly tokens = new LRUCache<string, Session>({ max: CACHED_TOKENS });
  private readonly anonymous: Session;

  constructor(
    keys: readonly KeyConfig[],
    private readonly catalog: Catalog,
  ) {
    this.anonymous = new Session(catalog, Grant.EVERYTHING);
    this.keys = keys.map((key) => {
      const { name, concurrency, strictFilter, trustedOnly, role, indexes } = key;
      const filter = this.parseFilter('BAD_CONFIG', `the key "${name}"`, key.filter);
      const grant = new Grant({
        key: { name, concurrency, strictFilter, trustedOnly },
        role,
        indexLists: [indexes],
        filter,
      });
      return { ...key, digest: digestOf(key.key), session: new Session(catalog, grant) };
    });
  }

  async authenticate(authorization: string | undefined): Promise<Session> {
    if (this.keys.length === 0) return this.anonymous;
    const secret = secretOf(authorization ?? '');
    if (secret === undefined) {
      throw new CallaError('UNAUTHENTICATED', 'This gateway needs a key. Send the header "Authorization: Bearer KEY".');
    }
    // Digests are of one length, and every key is tried, so the time taken tells nothing about any of them.
    const digest = digestOf(secret);
    const [key] = this.keys.filter((each) => timingSafeEqual(each.digest, digest));
    if (key !== undefined) return key.session;

    const id = digest.toString('latin1');
    const session = this.tokens.get(id) ?? new Session(this.catalog, await this.grantOfToken(secret));
    this.tokens.set(id, session);
    session.grant.requireUnexpired();
    return session;
  }

  private async grantOfToken(token: string): Promise<Grant> {
    const verified = await verifyToken(token, this.keys);
    if (verified === undefined) {
      throw new CallaError('UNAUTHENTICATED', 'This is not a key of this gateway, nor a token signed with one.');
    }
    const { signer, claims } = verified;
    const own = this.parseFilter('UNAUTHENTICATED', 'the token', claims.filter, claims.variables);
    const { key, filter: inherited } = signer.session.grant.terms;
    return new Grant({
      key,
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
      return lql === undefined ? undefined : parseConditions(lql, variables, this.catalog.config.limits);
    } catch (cause) {
      if (!(cause instanceof CallaError)) throw cause;
      throw new CallaError(code, `The filter of ${owner} is not valid. ${cause.message}`, { cause });
    }
  }
}

/** Shippers know only a user and a password, so the password may be a key or a token. The user is not read. */
function secretOf(authorization: string): string | undefined {
  const [, scheme, credentials] = /^(Bearer|Basic) +(\S+)$/i.exec(authorization) ?? [];
  if (scheme?.toLowerCase() !== 'basic') return credentials;
  return /:(.+)$/s.exec(Buffer.from(credentials, 'base64').toString())?.[1];
}

function digestOf(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}
