import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { CompiledNearest } from '../../grammar/Nearest.js';
import { isRelative } from '../../grammar/time/relativeSpan.js';

/** What a cursor remembers of the search that made it. */
export interface Fingerprint {
  /** Of all that decides which documents match, and in what order. It catches mistakes, not forgery. */
  hash: number;
  /** Whether later pages must be told what `now` stood for. */
  usesNow: boolean;
}

/** Set by the walk; a module variable so that the walk returns only an integer. */
let sawNow = false;

export function fingerprintOf(name: string, request: CompiledRequest, pinned?: string[], like?: string): Fingerprint {
  sawNow = request.boostBy.some((boost) => boost.halfLifeMs !== undefined);
  let hash = mix(hashText(name), hashValue(request.query));
  for (const { field, desc, missing, mode, near, locale } of request.sort) {
    hash = mix(hash, hashText(field) + (desc ? 1 : 0) + (missing === 'first' ? 2 : 0) + (mode === 'max' ? 4 : 0));
    if (near !== undefined) hash = mix(hash, hashValue(near));
    if (locale !== undefined) hash = mix(hash, hashText(locale));
  }
  hash = mix(hash, hashText(request.timeZone));
  hash = mix(hash, hashValue(request.selections));
  hash = mix(hash, hashValue(request.boostBy));
  hash = mix(hash, hashValue(request.distinct));
  hash = mix(hash, hashValue(request.searchFields));
  if (pinned !== undefined || like !== undefined) hash = mix(hash, hashValue([pinned, like]));
  return { hash: request.nearest ? mix(hash, hashNearest(request.nearest)) : hash, usesNow: sawNow };
}

/** An embedder need not give the same vector twice, so a text stands for its own. */
function hashNearest({ field, vector = [], text, id, k, exact, weight }: CompiledNearest): number {
  const hash = hashText(JSON.stringify([field, text, id, k, exact, weight]));
  return text === undefined ? new Int32Array(new Float32Array(vector).buffer).reduce(mix, hash) : hash;
}

export function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

function hashValue(value: unknown): number {
  if (value === undefined || value === null) return 0;
  if (typeof value === 'string') {
    sawNow ||= isRelative(value);
    return hashText(value);
  }
  if (typeof value !== 'object') return ~hashText(String(value));
  let hash = 1;
  if (Array.isArray(value)) {
    for (const item of value) hash = mix(hash, hashValue(item));
    return hash;
  }
  // A sum, so that the order of the keys does not show.
  for (const key in value) {
    const item = (value as Record<string, unknown>)[key];
    if (item !== undefined) hash = (hash + mix(hashText(key), hashValue(item))) | 0;
  }
  return hash;
}

/** FNV-1a. */
function hashText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}
