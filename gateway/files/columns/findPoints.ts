import type { FieldDefinition } from '../../../engine/schema/Schema.js';

const LATITUDE = /(?<![a-z])(?:lat|Lat|LAT)(?:itude|ITUDE)?(?![a-z])|(?<=[a-z])Lat(?:itude)?(?![a-z])/;
const LONGITUDES = ['longitude', 'long', 'lon', 'lng'];

/**
 * Pairs columns such as `latitude` and `longitude`, or `pickup_lat` and `pickup_lng`, into geo fields named
 * `location` and `pickup_location`. `reaches` gives each number column's greatest distance from zero.
 */
export function findPoints(
  reaches: ReadonlyMap<string, number>,
  isTaken: (name: string) => boolean,
  warn: (message: string) => void,
): [string, FieldDefinition][] {
  const points: [string, FieldDefinition][] = [];
  const inLowerCase = new Map([...reaches.keys()].map((name) => [name.toLowerCase(), name]));
  for (const [latitude, latitudeReach] of reaches) {
    const match = LATITUDE.exec(latitude);
    if (!match) continue;
    const [before, after] = [latitude.slice(0, match.index), latitude.slice(match.index + match[0].length)];
    const longitude = LONGITUDES.map((word) => inLowerCase.get((before + word + after).toLowerCase())).find(Boolean);
    if (longitude === undefined) continue;
    const word = (plain: string) => (/[a-z]$/.test(before) ? plain[0].toUpperCase() + plain.slice(1) : plain);
    const name = ['location', 'point'].map((plain) => before + word(plain) + after).find((free) => !isTaken(free));
    if (latitudeReach > 90 || (reaches.get(longitude) ?? 0) > 180) {
      warn(`"${latitude}" and "${longitude}" make no point, because some values are beyond 90 or 180 degrees.`);
    } else if (name) points.push([name, { type: 'geo', from: [latitude, longitude], stored: false }]);
  }
  return points;
}
