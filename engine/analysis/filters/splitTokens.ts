import type { Token } from '../Token.js';

/**
 * Replaces each token by its parts, whose positions count from 0 within it and reach at most `width - 1`. The later
 * tokens move along to make room, so that a phrase still runs from one word into the next.
 */
export function splitTokens(
  tokens: readonly Token[],
  split: (token: Token) => { parts: Token[]; width: number },
): Token[] {
  const result: Token[] = [];
  let shift = 0;
  let widest = 1;
  for (let i = 0; i < tokens.length; i++) {
    const { position } = tokens[i];
    const { parts, width } = split(tokens[i]);
    for (const part of parts) result.push({ ...part, position: position + shift + part.position });
    widest = Math.max(widest, width);
    if (tokens[i + 1]?.position === position) continue;
    shift += widest - 1;
    widest = 1;
  }
  // The parts of alternatives, which shared a position, are out of order.
  return result.sort((a, b) => a.position - b.position);
}
