import { isRecord } from '../../grammar/Input.js';
import type { Pair, PairType } from './Descriptor.js';

const GEOHASH_DIGITS = '0123456789bcdefghjkmnpqrstuvwxyz';

/** The members that may spell a point. Whatever else its object holds are fields of their own. */
export const POINT_KEYS: ReadonlySet<string> = new Set('lat lon lng latitude longitude type coordinates'.split(' '));

/** The major is the latitude, and the minor is the longitude. Only shapes find points: no literal stands for one. */
export const GEO: PairType = {
  indexedAs: 'pairs',
  family: 'geo',
  uses: ['places'],
  read: readPoint,
  isOneValue: isPosition,
  misfit: () =>
    'is not a point. Give {lat, lon}, [lon, lat], "lat,lon", a geohash or a GeoJSON point, with lat within ±90 and lon within ±180.',
  span: () => undefined,
  expected: 'a shape such as near(), box() or polygon()',
  neighbour: (point) => point,
  show: ([lat, lon]) => ({ lat, lon }),
};

/** Reads `{lat, lon}`, `[lon, lat]`, `"lat,lon"`, a geohash, a GeoJSON point or `POINT (lon lat)`. */
function readPoint(value: unknown): Pair | undefined {
  if (Array.isArray(value)) return isPosition(value) ? pointAt(value[1], value[0]) : undefined;
  if (isRecord(value)) {
    if (value.type === 'Point' && Array.isArray(value.coordinates)) return readPoint(value.coordinates);
    return pointAt(value.lat ?? value.latitude, value.lon ?? value.lng ?? value.longitude);
  }
  if (typeof value !== 'string' || value.length > 100) return undefined;
  const text = value.trim().toLowerCase();
  const halves = text.split(',');
  if (halves.length === 2) return pointAt(halves[0], halves[1]);
  const wellKnown = /^point ?\( *(\S+) +([^\s)]+) *\)$/.exec(text);
  return wellKnown ? pointAt(wellKnown[2], wellKnown[1]) : readGeohash(text);
}

/** Whether a list is one point, with or without a height, and not a list of points. */
export function isPosition(list: readonly unknown[]): boolean {
  return (list.length === 2 || list.length === 3) && !Number.isNaN(degrees(list[0]) + degrees(list[1]));
}

export function pointAt(latitude: unknown, longitude: unknown): Pair | undefined {
  const [lat, lon] = [degrees(latitude), degrees(longitude)];
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [lat + 0, lon + 0] : undefined;
}

/** NaN unless the value is a number, or a string that spells one. */
export function degrees(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && /^[-+.\de]+$/i.test(value.trim()) ? Number(value) : Number.NaN;
}

/** The centre of the cell. Each bit halves it, by longitude and latitude in turn. */
function readGeohash(hash: string): Pair | undefined {
  if (hash.length === 0 || hash.length > 12) return undefined;
  const centre = [0, 0];
  const reach = [180, 90];
  let axis = 0;
  for (const char of hash) {
    const digit = GEOHASH_DIGITS.indexOf(char);
    if (digit < 0) return undefined;
    for (let bit = 16; bit > 0; bit >>= 1, axis ^= 1) {
      reach[axis] /= 2;
      centre[axis] += digit & bit ? reach[axis] : -reach[axis];
    }
  }
  return [centre[1], centre[0]];
}
