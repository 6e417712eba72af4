import { hash, timingSafeEqual } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import { CallaError } from '../../grammar/CallaError.js';
import { FIELDS_TO_HIDE, isFieldsToHide } from '../../grammar/fieldsToHide.js';
import type { Limits } from '../../grammar/limits.js';
import { parseConditions } from '../../grammar/lql/parseLql.js';
import type { Query } from '../../grammar/Query.js';
import type { Catalog } from '../catalog/Catalog.js';
import { type Config, type IdentityProviderConfig, type KeyConfig, needsKey } from '../config/Config.js';
import { Grant } from './Grant.js';
import { IdentityProvider } from './IdentityProvider.js';
import type { MisfitLog } from './MisfitLog.js';
import { Revocation } from './Revocation.js';
import { refuseHiddenNames } from './refuseHiddenNames.js';
import { Session } from './Session.js';
import { verifyToken } from './verifyToken.js';

/** An identity provider's token is checked again after this long, in case its key has been withdrawn. */
const CACHED_TOKENS = { max: 1024, ttl: 600_000 };

interface Key {
  config: KeyConfig;
  digest: Buffer;
  session: Session;
  revocation: Revocation;
}

interface Issuer {
  provider: IdentityProvider;
  revocation: Revocation;
}

/** Tells from an `Authorization` header what its sender may do. */
export class Keyring {
  private keys: Key[] = [];
  private issuers: Issuer[] = [];
  private readonly tokens = new LRUCache<string, Session>(CACHED_TOKENS);
  private anonymous: Session | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly misfits: MisfitLog,
  ) {
    this.anonymous = new Session(catalog, new Grant({ ...Grant.EVERYTHING.terms, revocation: new Revocation() }));
    this.prepare(catalog.config)();
  }

  /** Checks the keys of a config, and returns the step that puts them in force. Those that are as before go on. */
  prepare(config: Config): () => void {
    const keys = config.keys.map(
      (key) => this.keys.find((old) => isDeepStrictEqual(old.config, key)) ?? this.keyOf(key, config.limits),
    );
    const issuers = config.identityProviders.map(
      (settings) =>
        this.issuers.find((old) => isDeepStrictEqual(old.provider.config, settings)) ??
        this.issuerOf(settings, config.limits),
    );
    return () => {
      const kept = new Set([...keys, ...issuers]);
      for (const old of [...this.keys, ...this.issuers]) if (!kept.has(old)) old.revocation.revoke();
      this.keys = keys;
      this.issuers = issuers;
      if (!needsKey(config)) return;
      this.anonymous?.grant.terms.revocation?.revoke();
      this.anonymous = undefined;
    };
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
    if (session === undefined || session.grant.terms.revocation?.reason) {
      const grant = (await this.grantOfOwnToken(secret)) ?? (await this.grantOfIssued(secret));
      session = new Session(this.catalog, grant, this.misfits);
      this.tokens.set(id, session);
    }
    session.grant.requireUnexpired();
    return session;
  }

  private keyOf(config: KeyConfig, limits: Limits): Key {
    const { key, ...rights } = config;
    const filter = parseFilter('BAD_CONFIG', `the key "${rights.name}"`, limits, rights.filter);
    const revocation = new Revocation();
    const session = new Session(this.catalog, grantOf(rights, filter, revocation), this.misfits);
    return { config, digest: digestOf(key), session, revocation };
  }

  private issuerOf(settings: IdentityProviderConfig, limits: Limits): Issuer {
    const provider = new IdentityProvider(settings);
    const samples = Object.fromEntries(provider.variableNames.map((name) => [name, 1]));
    parseFilter('BAD_CONFIG', `the identity provider "${settings.name}"`, limits, settings.filter, samples);
    return { provider, revocation: new Revocation() };
  }

  /** Undefined if no key of this gateway signed it. */
  private async grantOfOwnToken(token: string): Promise<Grant | undefined> {
    const verified = await verifyToken(
      token,
      this.keys.map(({ config, session }) => ({ ...config, session })),
    );
    if (verified === undefined) return undefined;
    const { signer, claims } = verified;
    const asked = parseFilter(
      'UNAUTHENTICATED',
      'the token',
      this.catalog.config.limits,
      claims.filter,
      claims.variables,
    );
    const { key, filter: inherited, hiddenFields = [], revocation } = signer.session.grant.terms;
    if (asked) refuseHiddenNames(asked, hiddenFields);
    const own = asked && signer.session.grant.blinded(asked);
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
      revocation,
    });
  }

  private async grantOfIssued(token: string): Promise<Grant> {
    const found = IdentityProvider.of(
      token,
      this.issuers.map(({ provider }) => provider),
    );
    const issuer = this.issuers.find(({ provider }) => provider === found);
    if (issuer === undefined) {
      const issued = this.issuers.length > 0 ? ', nor one of an issuer that it trusts' : '';
      throw new CallaError(
        'UNAUTHENTICATED',
        `This is not a key of this gateway, nor a token signed with one${issued}.`,
      );
    }
    const { provider, revocation } = issuer;
    const { variables, expiresAt } = await provider.verify(token);
    const { config } = provider;
    const filter = parseFilter('UNAUTHENTICATED', 'the token', this.catalog.config.limits, config.filter, variables);
    return grantOf(config, filter, revocation, expiresAt);
  }
}

function parseFilter(
  code: 'BAD_CONFIG' | 'UNAUTHENTICATED',
  owner: string,
  limits: Limits,
  lql?: string,
  variables?: Record<string, unknown>,
): Query | undefined {
  try {
    return lql === undefined ? undefined : parseConditions(lql, variables, limits);
  } catch (cause) {
    if (!(cause instanceof CallaError)) throw cause;
    throw new CallaError(code, `The filter of ${owner} is not valid. ${cause.message}`, { cause });
  }
}

function grantOf(
  rights: Omit<KeyConfig, 'key'>,
  filter: Query | undefined,
  revocation: Revocation,
  expiresAt?: number,
): Grant {
  const { role, indexes, hiddenFields } = rights;
  return new Grant({ key: rights, role, indexLists: [indexes], filter, hiddenFields, expiresAt, revocation });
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
