import { Readable } from 'node:stream';

export const MB = 1 << 20;

export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

export const nest = (depth, open, middle, close) => open.repeat(depth) + middle + close.repeat(depth);

/** A stream of `start`, and then of `unit` for ten times the largest document. */
export function endless(start, unit) {
  const chunk = Buffer.from(unit.repeat(Math.ceil(65_536 / unit.length)));
  function* chunks() {
    yield Buffer.from(start);
    for (let bytes = 0; bytes < 320 * MB; bytes += chunk.length) yield chunk;
  }
  return Readable.from(chunks());
}

/** What matches the error for going past the named limit. */
export const past = (limit) => ({ code: 'LIMIT', message: new RegExp(`limits\\.${limit}\\b`) });
