import { timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { CallaError } from '../../grammar/CallaError.js';
import { signatureOf } from './createToken.js';

const header = z.object({ alg: z.literal('HS256'), kid: z.string() });

/** Strict, so that a misspelt `filter` is refused instead of granting everything. */
const claims = z.strictObject({
  exp: z.number(),
  nbf: z.number().optional(),
  filter: z.string().optional(),
  variables: z.record(z.string(), z.unknown()).optional(),
  indexes: z.array(z.string()).optional(),
  role: z.enum(['search', 'write']).default('search'),
  ...Object.fromEntries(['iat', 'iss', 'sub', 'aud', 'jti'].map((name) => [name, z.unknown().optional()])),
});

export type Claims = z.infer<typeof claims>;

/** The signer and the claims of a token, or undefined if none of `keys` signed it. The caller checks `exp`. */
export function verifyToken<Key extends { name: string; key: string }>(
  token: string,
  keys: readonly Key[],
): { signer: Key; claims: Claims } | undefined {
  const parts = token.split('.');
  if (parts.length !== 3) return undefined;
  const name = header.safeParse(decode(parts[0])).data?.kid;
  const signer = keys.find((key) => key.name === name);
  if (signer === undefined) return undefined;
  const expected = signatureOf(`${parts[0]}.${parts[1]}`, signer.key);
  const given = Buffer.from(parts[2], 'base64url');
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;

  const { data, error } = claims.safeParse(decode(parts[1]));
  if (data === undefined) {
    const { path, message } = error.issues[0];
    throw new CallaError('UNAUTHENTICATED', `The token's claims are not valid: ${[...path, message].join(': ')}.`);
  }
  if (data.nbf !== undefined && data.nbf * 1000 > Date.now()) {
    throw new CallaError('UNAUTHENTICATED', 'The token is not valid yet. Check the clock of whatever signed it.');
  }
  return { signer, claims: data };
}

function decode(part: string): unknown {
  try {
    return JSON.parse(Buffer.from(part, 'base64url').toString());
  } catch {
    return undefined;
  }
}
