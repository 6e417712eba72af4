import { parseJson } from '../../engine/schema/exactJson.js';

/** The payload of a token. jose would round a whole number past 2^53, and so take one user's id for another's. */
export function exactClaims(token: string): unknown {
  try {
    return parseJson(Buffer.from(token.split('.')[1], 'base64url').toString());
  } catch {
    return undefined;
  }
}
