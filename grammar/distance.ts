import type { Point } from './Query.js';

const UNITS: [metres: number, ...names: string[]][] = [
  [0.001, 'mm'],
  [0.01, 'cm'],
  [1, '', 'm', 'meter', 'meters', 'metre', 'metres'],
  [1000, 'km', 'kilometer', 'kilometers', 'kilometre', 'kilometres'],
  [0.0254, 'in', 'inch', 'inches'],
  [0.3048, 'ft', 'foot', 'feet'],
  [0.9144, 'yd', 'yard', 'yards'],
  [1609.344, 'mi', 'mile', 'miles'],
  [1852, 'nm', 'nmi'],
];
const METRES = new Map(UNITS.flatMap(([metres, ...names]) => names.map((name) => [name, metres] as const)));

/** `"10km"`, `"5 mi"` or a number of metres, in metres. */
export function parseDistance(distance: unknown): number | undefined {
  let metres = typeof distance === 'number' ? distance : Number.NaN;
  if (typeof distance === 'string') {
    const parts = /^((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?) ?([a-z]*)$/.exec(distance.trim().toLowerCase());
    if (parts) metres = Number(parts[1]) * (METRES.get(parts[2]) ?? Number.NaN);
  }
  return metres >= 0 && metres < Infinity ? metres : undefined;
}

/** The mean radius, as Lucene has it. */
export const EARTH_RADIUS_METRES = 6_371_008.7714;

const RADIANS = Math.PI / 180;

/** The great-circle distance, by the haversine formula. */
export function distanceMetres(a: Point, b: Point): number {
  const north = Math.sin(((b.lat - a.lat) * RADIANS) / 2);
  const east = Math.sin(((b.lon - a.lon) * RADIANS) / 2);
  const haversine = north * north + Math.cos(a.lat * RADIANS) * Math.cos(b.lat * RADIANS) * east * east;
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, Math.sqrt(haversine)));
}
