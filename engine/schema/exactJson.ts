import { createRequire } from 'node:module';

/**
 * `JSON.parse`, except that a whole number past 2^53 keeps its digits, as a bigint. Node 20 shows a reviver no
 * digits, and the parsers that stand in for it fail on, or crawl through, a string of some megabytes.
 */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!holdsLargeNumber(value)) return value;
  const mark = `${crypto.randomUUID()}:`;
  // Escapes are matched one at a time: a pattern for a whole string would overflow the stack on a long one.
  let inString = false;
  const marked = text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    const isLarge = !inString && /^-?\d{16,400}$/.test(token) && !Number.isSafeInteger(Number(token));
    return isLarge ? `"${mark}${token}"` : token;
  });
  const root = [JSON.parse(marked)];
  const pending: object[] = [root];
  for (let holder = pending.pop(); holder !== undefined; holder = pending.pop()) {
    for (const [key, member] of Object.entries(holder)) {
      if (typeof member === 'object' && member !== null) pending.push(member);
      if (typeof member !== 'string' || !member.startsWith(mark)) continue;
      Object.defineProperty(holder, key, { value: BigInt(member.slice(mark.length)) });
    }
  }
  return root[0];
}

/** Has a stack of its own, since the text may nest deeper than calls can. */
function holdsLargeNumber(root: unknown): boolean {
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true;
    if (typeof value !== 'object' || value === null) continue;
    for (const member of Array.isArray(value) ? value : Object.values(value)) {
      if (typeof member !== 'string') pending.push(member);
    }
  }
  return false;
}

const losslessJson = (): typeof import('lossless-json') => createRequire(import.meta.url)('lossless-json');

/** JSON in which a bigint is a bare number, as `parseJson` reads it and OpenSearch writes it. */
export function stringifyExactly(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // Few values hold a bigint, and the others are written sooner natively.
    return losslessJson().stringify(value) as string;
  }
}
