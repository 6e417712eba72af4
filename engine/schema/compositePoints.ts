import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import { degrees, isPosition, pointAt } from '../types/geo.js';
import { isNoValue, valuesAt } from './valuesAt.js';

/**
 * The values that a document gives the geo field `name`. Two sources that hold numbers are a latitude and a
 * longitude, and give nothing if either is missing. Other sources hold whole points.
 */
export function compositePoints(name: string, from: readonly string[], document: Document): unknown[] {
  const sources = from.map((source) => valuesAt(document, source).flatMap(points));
  const [lats, lons] = sources.map((values) => values.flat());
  const inHalves = from.length === 2 && sources.flat().some((value) => !Number.isNaN(degrees(value)));
  if (!inHalves) return sources.flat();
  if (lats.length === 0 || lons.length === 0) return [];
  return Array.from({ length: Math.max(lats.length, lons.length) }, (_, i) => {
    if (pointAt(lats[i], lons[i])) return [lons[i], lats[i]];
    const given = `${shown(from[0])} of ${shown(lats[i])} and ${shown(from[1])} of ${shown(lons[i])}`;
    const remedy = 'Give a latitude within ±90, then a longitude within ±180.';
    throw new CallaError('BAD_DOCUMENT', `${shown(name)} is a geo field, and ${given} are not a point. ${remedy}`);
  });
}

function points(value: unknown): unknown[] {
  if (Array.isArray(value) && !isPosition(value)) return value.flatMap(points);
  return isNoValue(value) ? [] : [value];
}
