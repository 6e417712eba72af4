import { createRemoteJWKSet, decodeJwt, errors, type JWTVerifyGetKey, jwtVerify } from 'jose';
import { CallaError, messageOf } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';
import { is, lexLql, Variable } from '../../grammar/lql/tokens.js';
import type { IdentityProviderConfig } from '../config/Config.js';
import { exactClaims } from './exactClaims.js';
import { tokenExpired } from './Grant.js';

/** The issuer's clock may be ahead of ours, and a token is used the moment that it is made. */
const CLOCK_TOLERANCE = '30s';

/** Checks the tokens of one issuer for one audience, by the keys that it publishes. */
export class IdentityProvider {
  /** Those of its filter. */
  readonly variableNames: readonly string[];
  private readonly published: JWTVerifyGetKey;

  constructor(readonly config: IdentityProviderConfig) {
    const variables = lexLql(config.filter ?? '').tokens.filter((token) => is(token, Variable));
    this.variableNames = variables.map(({ image }) => image.slice(1));
    this.published = createRemoteJWKSet(new URL(config.jwks));
  }

  /** The first to which a token says that it belongs, by its issuer and if possible its audience. Nothing is verified. */
  static of(token: string, providers: readonly IdentityProvider[]): IdentityProvider | undefined {
    try {
      const { iss, aud } = decodeJwt(token);
      const issuers = providers.filter(({ config }) => config.issuer === iss);
      return issuers.find(({ config }) => [aud].flat().includes(config.audience)) ?? issuers[0];
    } catch {
      return undefined;
    }
  }

  /** The values that a token gives the variables, and its end, which the caller checks to the millisecond. */
  async verify(token: string): Promise<{ variables: Record<string, unknown>; expiresAt: number }> {
    const { issuer, audience, name } = this.config;
    const checks = { issuer, audience, requiredClaims: ['exp'], clockTolerance: CLOCK_TOLERANCE };
    const { payload } = await jwtVerify(token, this.keyFor, checks).catch((cause) => {
      if (cause instanceof CallaError) throw cause;
      if (cause instanceof errors.JWTExpired) throw tokenExpired();
      throw new CallaError('UNAUTHENTICATED', `This is not a valid token of "${name}": ${messageOf(cause)}.`, {
        cause,
      });
    });
    const claims = exactClaims(token);
    const variables = Object.fromEntries(this.variableNames.map((each) => [each, this.claimFor(each, claims)]));
    return { variables, expiresAt: (payload.exp as number) * 1000 };
  }

  /** A client that is told 401 throws its token away, so a provider that is down is not blamed on the token. */
  private readonly keyFor: JWTVerifyGetKey = async (header, token) => {
    try {
      return await this.published(header, token);
    } catch (cause) {
      const faultsOfToken = [errors.JWKSNoMatchingKey, errors.JWKSMultipleMatchingKeys, errors.JOSENotSupported];
      if (faultsOfToken.some((fault) => cause instanceof fault)) throw cause;
      const fault = `The keys of the identity provider "${this.config.name}" cannot be read: ${messageOf(cause)}.`;
      throw new CallaError('BUSY', `${fault} Try again, or check its "jwks".`, { cause });
    }
  };

  private claimFor(variable: string, claims: unknown): unknown {
    const path = [memberOf(this.config.claims, variable) ?? variable].flat() as string[];
    const value = path.reduce(memberOf, claims);
    if (value != null && value !== '') return value;
    const fault = `The token lacks the claim "${path.join('.')}", which the filter of "${this.config.name}" needs.`;
    throw new CallaError('UNAUTHENTICATED', fault);
  }
}

function memberOf(object: unknown, key: string): unknown {
  return isRecord(object) && Object.hasOwn(object, key) ? object[key] : undefined;
}
