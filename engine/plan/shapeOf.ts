import { distanceMetres, EARTH_RADIUS_METRES, parseDistance } from '../../grammar/distance.js';
import type { GeoQuery, Point } from '../../grammar/Query.js';
import type { Shape } from './Plan.js';

/** Widens a circle's band of latitudes by more than rounding can move its edge. */
const MARGIN_DEGREES = 1e-6;

export function shapeOf(query: GeoQuery): Shape {
  switch (query.type) {
    case 'geoBox':
      return box(query.topLeft, query.bottomRight);
    case 'geoDistance':
      return circle(query.center, parseDistance(query.distance) ?? 0);
    case 'geoPolygon':
      return polygon(query.points);
  }
}

function box({ lat: north, lon: west }: Point, { lat: south, lon: east }: Point): Shape {
  const across = (lon: number): boolean => (west <= east ? lon >= west && lon <= east : lon >= west || lon <= east);
  return { south, north, contains: ({ lat, lon }) => lat >= south && lat <= north && across(lon) };
}

function circle(center: Point, metres: number): Shape {
  const degrees = ((metres / EARTH_RADIUS_METRES) * 180) / Math.PI + MARGIN_DEGREES;
  const [south, north] = [Math.max(-90, center.lat - degrees), Math.min(90, center.lat + degrees)];
  return {
    south,
    north,
    contains: (point) => point.lat >= south && point.lat <= north && distanceMetres(center, point) <= metres,
  };
}

/** Edges are straight on a map of latitude against longitude, and belong to the polygon. */
function polygon(points: Point[]): Shape {
  const south = points.reduce((least, { lat }) => Math.min(least, lat), 90);
  const north = points.reduce((most, { lat }) => Math.max(most, lat), -90);
  const contains = ({ lat, lon }: Point): boolean => {
    if (lat < south || lat > north) return false;
    let inside = false;
    let a = points[points.length - 1];
    for (const b of points) {
      const side = (b.lon - a.lon) * (lat - a.lat) - (b.lat - a.lat) * (lon - a.lon);
      if (side === 0 && (lat - a.lat) * (lat - b.lat) <= 0 && (lon - a.lon) * (lon - b.lon) <= 0) return true;
      if (a.lat > lat !== b.lat > lat && side > 0 === b.lat > a.lat) inside = !inside;
      a = b;
    }
    return inside;
  };
  return { south, north, contains };
}
