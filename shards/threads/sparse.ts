import { isPlainObject } from '../../grammar/Input.js';
import { DEFAULT_LIMITS, type Limits } from '../../grammar/limits.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';

// A message between threads costs by its keys, on both sides, and most of those of a search say nothing.

/** The keys that are given, less the signal, which cannot be sent. */
export function sparseRequest(request: SearchRequest): SearchRequest {
  if (!isPlainObject(request) || Object.hasOwn(request, '__proto__')) return { ...request, signal: undefined };
  const given: Record<string, unknown> = {};
  for (const key in request) if (request[key] !== undefined && key !== 'signal') given[key] = request[key];
  return given;
}

const LIMIT_NAMES = [...Object.keys(DEFAULT_LIMITS), 'requestMemory'] as (keyof Limits)[];

/** Those that differ from the defaults. */
export function sparseLimits(limits: Limits): Partial<Limits> {
  const changed: Partial<Limits> = {};
  for (const name of LIMIT_NAMES) if (limits[name] !== DEFAULT_LIMITS[name]) changed[name] = limits[name];
  return changed;
}

export function wholeLimits(changed: Partial<Limits>): Limits {
  return Object.assign({}, DEFAULT_LIMITS, changed);
}
