import type { TokenFilter } from '../stages.js';
import type { Token } from '../Token.js';
import { CASELESS, characterEnd, classAt, DIGIT, LOWER, OTHER, runEnd, SINGLE, UPPER } from '../unicode/charClass.js';
import { splitTokens } from './splitTokens.js';

/** Splits `parseHTTPResponse2_ok` into `parse HTTP Response 2 _ ok`, in one greedy pass. */
export const camelCase: TokenFilter = {
  apply: (tokens) =>
    splitTokens(tokens, ({ term, start, end }) => {
      // Once a stage has changed the term's length, a part can only point at the whole of what it came from.
      const aligned = term.length === end - start;
      const parts: Token[] = [];
      for (let from = 0, to = 0; from < term.length; from = to) {
        to = partEnd(term, from);
        const span = aligned ? { start: start + from, end: start + to } : { start, end };
        parts.push({ term: term.slice(from, to), position: parts.length, ...span });
      }
      return { parts, width: parts.length };
    }),
};

function groupOf(kind: number): number {
  return kind === CASELESS || kind === SINGLE ? CASELESS : kind >= DIGIT ? kind : OTHER;
}

function partEnd(term: string, from: number): number {
  const group = groupOf(classAt(term, from));
  if (group !== UPPER) return runEnd(term, from, (kind) => groupOf(kind) === group);
  let end = characterEnd(term, from);
  if (classAt(term, end) === LOWER) return runEnd(term, end, (kind) => kind === LOWER);
  // A capital before a lower-case letter starts the next word.
  while (classAt(term, end) === UPPER && classAt(term, characterEnd(term, end)) !== LOWER)
    end = characterEnd(term, end);
  return end;
}
