import { valuesOf } from '../../engine/schema/dottedNames.js';
import { GEO } from '../../engine/types/geo.js';
import type { PointInput, QueryInput, SortInput } from '../graphql/types.generated.js';
import type { SearchParameters } from './protocol.js';

type Shapes = SearchParameters['insideBoundingBox'];

/** The filters and the order of a map. A shape wins over `aroundLatLng`, which stays set when a map is dragged. */
export function placesOf(params: SearchParameters, field = '_geoloc'): { filters: QueryInput[]; sort: SortInput[] } {
  const { insideBoundingBox, insidePolygon, aroundLatLng, aroundRadius } = params;
  const shapes: QueryInput[] = [
    ...listsOf(insideBoundingBox).map((corners) => ({
      geoBox: { field, ...boxOf(corners, typeof insideBoundingBox === 'string') },
    })),
    ...listsOf(insidePolygon).map((corners) => ({ geoPolygon: { field, points: pointsOf(corners) } })),
  ];
  if (shapes.length > 0) return { filters: [{ or: shapes }], sort: [] };
  const [center] = listsOf(aroundLatLng).flatMap(pointsOf);
  if (center === undefined) return { filters: [], sort: [] };
  const isBounded = aroundRadius !== undefined && aroundRadius !== 'all';
  return {
    filters: [isBounded ? { geoDistance: { field, center, distance: `${aroundRadius}m` } } : { exists: field }],
    sort: [{ field, near: center }],
  };
}

/** A hit's point, however it was written. One that is composed of two columns is not stored, but they are. */
export function geolocOf(document: Record<string, unknown>, field: string): { lat: number; lng: number } | undefined {
  const point = GEO.read(valuesOf(document, field, GEO.isOneValue)[0] ?? document);
  return point && { lat: point[0], lng: point[1] };
}

function listsOf(shapes: Shapes): readonly (readonly number[])[] {
  if (typeof shapes !== 'string') return shapes ?? [];
  return shapes === '' ? [] : [shapes.split(',').map(Number)];
}

function pointsOf(numbers: readonly number[]): PointInput[] {
  return numbers.flatMap((lat, i) => (i % 2 === 0 ? [{ lat, lon: wrapped(numbers[i + 1]) }] : []));
}

/** Any two opposite corners. The widget's text has the north-east first, and only so can a box cross the date line. */
function boxOf([lat1, lon1, lat2, lon2]: readonly number[], isText: boolean) {
  const [west, east] = isText && lat1 > lat2 ? [lon2, lon1] : [Math.min(lon1, lon2), Math.max(lon1, lon2)];
  const [left, right] = east - west >= 360 ? [-180, 180] : [wrapped(west), wrapped(east)];
  return {
    topLeft: { lat: Math.min(90, Math.max(lat1, lat2)), lon: left },
    bottomRight: { lat: Math.max(-90, Math.min(lat1, lat2)), lon: right },
  };
}

/** A map that is dragged round the world goes on counting. */
function wrapped(lon: number): number {
  return Math.abs(lon) <= 180 ? lon : lon - 360 * Math.round(lon / 360);
}
