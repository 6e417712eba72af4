import { compactVerify, decodeProtectedHeader } from 'jose';
import { z } from 'zod';
import { CallaError } from '../../grammar/CallaError.js';
import { FIELDS_TO_HIDE, isFieldsToHide } from '../../grammar/fieldsToHide.js';
import type { KeyConfig } from '../config/Config.js';
import { exactClaims } from './exactClaims.js';

/** Strict, so that a misspelt `filter` is refused instead of granting everything. */
const claims = z.strictObject({
  exp: z.union([z.number(), z.bigint().transform(Number)], 'expected a number'),
  nbf: z.number().optional(),
  filter: z.string().optional(),
  variables: z.record(z.string(), z.unknown()).optional(),
  indexes: z.array(z.string()).optional(),
  hiddenFields: z.custom<string[]>(isFieldsToHide, `expected ${FIELDS_TO_HIDE}`).optional(),
  role: z.enum(['search', 'write']).default('search'),
  ...Object.fromEntries(['iat', 'iss', 'sub', 'aud', 'jti'].map((name) => [name, z.unknown().optional()])),
});

type Signer = Pick<KeyConfig, 'name' | 'key'>;
type Claims = z.infer<typeof claims>;

/** The signer and the claims of a token, or undefined if none of `keys` signed it. The caller checks `exp`. */
export async function verifyToken<Key extends Signer>(
  token: string,
  keys: readonly Key[],
): Promise<{ signer: Key; claims: Claims } | undefined> {
  const signer = await signerOf(token, keys);
  if (signer === undefined) return undefined;
  const { data, error } = claims.safeParse(exactClaims(token));
  if (data === undefined) {
    const { path, message } = error.issues[0];
    throw new CallaError('UNAUTHENTICATED', `The token's claims are not valid: ${[...path, message].join(': ')}.`);
  }
  if (data.nbf !== undefined && data.nbf * 1000 > Date.now()) {
    throw new CallaError('UNAUTHENTICATED', 'The token is not valid yet. Check the clock of whatever signed it.');
  }
  return { signer, claims: data };
}

/** Only the signature: jose would judge `exp` and `nbf` by whole seconds, and a token's are exact. */
async function signerOf<Key extends Signer>(token: string, keys: readonly Key[]): Promise<Key | undefined> {
  try {
    const { kid } = decodeProtectedHeader(token);
    const signer = keys.find(({ name }) => name === kid);
    if (signer !== undefined) await compactVerify(token, Buffer.from(signer.key), { algorithms: ['HS256'] });
    return signer;
  } catch {
    return undefined;
  }
}
