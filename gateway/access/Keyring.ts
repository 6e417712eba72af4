import { hash, timingSafeEqual } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { CallaError } from '../../grammar/CallaError.js';
import { FIELDS_TO_HIDE, isFieldsToHide } from '../../grammar/fieldsToHide.js';
import { parseConditions } from '../../grammar/lql/parseLql.js';
import type { Query } from '../../grammar/Query.js';
import type { Catalog } from '../catalog/Catalog.js';
import { type KeyConfig, needsKey } from '../config/Config.js';
import { Grant } from './Grant.js';
import { IdentityProvider } from './IdentityProvider.js';
import { Session } from './Session.js';
import { verifyToken } from './verifyToken.js';

/** An identity provider's token is checked again after this long, in case its key has been withdrawn. */
const CACHED_TOKENS = { max: 1024, ttl: 600_000 };

/** Tells from an `Authorization` header what its sender may do. */
export class Keyring {
  private readonly keys: (KeyConfig & { digest: Buffer; session: Session })[];
  private readonly providers: IdentityProvider[];
  private readonly tokens = new LRUCache<string, Session>(CACHED_TOKENS);
  private readonly anonymous: Session | undefined;

  constructor(private readonly catalog: Catalog) {
    const { config } = catalog;
    this.anonymous = needsKey(config) ? undefined : new Session(catalog, Grant.EVERYTHING);
    this.keys = config.keys.map(({ key, ...rights }) => {
      const filter = this.parseFilter('BAD_CONFIG', `the key "${rights.name}"`, rights.filter);
      return { ...rights, key, digest: digestOf(key), session: new Session(catalog, grantOf(rights, filter)) };
    });
    this.providers = config.identityProviders.map((settings) => {
      const provider = new IdentityProvider(settings);
      const samples = Object.fromEntries(provider.variableNames.map((name) => [name, 1]));
      this.parseFilter('BAD_CONFIG', `the identity provider "${settings.name}"`, settings.filter, samples);
      return provider;
    });
  }

  async authenticate(authorization: string | undefined): Promise<Session> {
    if (this.anonymous !== undefined) return this.anonymous;
    const secret = secretOf(authorization ?? '');
    if (secret === undefined) {
      throw new CallaError('UNAUTHENTICATED', 'This gateway needs a key. Send the header "Authorization: Bearer KEY".');
    }
    // Digests are of one length, and every key is tried, so the time taken tells nothing about any of them.
    const digest = digestOf(secret);
    const [key] = this.keys.filter((each) => timingSafeEqual(each.digest, digest));
    if (key !== undefined) return key.session;

    const id = digest.toString('latin1');
    let session = this.tokens.get(id);
    if (session === undefined) {
      session = new Session(this.catalog, (await this.grantOfOwnToken(secret)) ?? (await this.grantOfIssued(secret)));
      this.tokens.set(id, session);
    }
    session.grant.requireUnexpired();
    return session;
  }

  /** Undefined if no key of this gateway signed it. */
  private async grantOfOwnToken(token: string): Promise<Grant | undefined> {
    const verified = await verifyToken(token, this.keys);
    if (verified === undefined) return undefined;
    const { signer, claims } = verified;
    const own = this.parseFilter('UNAUTHENTICATED', 'the token', claims.filter, claims.variables);
    const { key, filter: inherited, hiddenFields = [] } = signer.session.grant.terms;
    const hidden = [...new Set([...hiddenFields, ...(claims.hiddenFields ?? [])])];
    if (!isFieldsToHide(hidden)) {
      throw new CallaError('UNAUTHENTICATED', `The token's hiddenFields and its key's must make ${FIELDS_TO_HIDE}.`);
    }
    return new Grant({
      key,
      role: signer.role === 'search' ? 'search' : claims.role,
      indexLists: claims.indexes ? [signer.indexes, claims.indexes] : [signer.indexes],
      filter: own && inherited ? { type: 'bool', filter: [inherited, own] } : (own ?? inherited),
      hiddenFields: hidden,
      expiresAt: claims.exp * 1000,
    });
  }

  private async grantOfIssued(token: string): Promise<Grant> {
    const provider = IdentityProvider.of(token, this.providers);
    if (provider === undefined) {
      const issued = this.providers.length > 0 ? ', nor one of an issuer that it trusts' : '';
      throw new CallaError(
        'UNAUTHENTICATED',
        `This is not a key of this gateway, nor a token signed with one${issued}.`,
      );
    }
    const { config } = provider;
    const { variables, expiresAt } = await provider.verify(token);
    return grantOf(config, this.parseFilter('UNAUTHENTICATED', 'the token', config.filter, variables), expiresAt);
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

function grantOf(rights: Omit<KeyConfig, 'key'>, filter: Query | undefined, expiresAt?: number): Grant {
  const { role, indexes, hiddenFields } = rights;
  return new Grant({ key: rights, role, indexLists: [indexes], filter, hiddenFields, expiresAt });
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
