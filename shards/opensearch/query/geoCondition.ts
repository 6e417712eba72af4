import { CallaError } from '../../../grammar/CallaError.js';
import { EARTH_RADIUS_METRES, parseDistance } from '../../../grammar/distance.js';
import type { GeoQuery, Point } from '../../../grammar/Query.js';
import { PAINLESS_HALF } from '../layout/columns.js';
import type { ClusterField } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

/** `distanceMetres`, step for step. V8 and `StrictMath` both follow fdlibm, so the results are the same. */
export const PAINLESS_DISTANCE = `double distance(double lat, double lon, Map from) {
  double radians = Math.PI / 180;
  double north = StrictMath.sin((lat - from.lat) * radians / 2), east = StrictMath.sin((lon - from.lon) * radians / 2);
  double haversine = north * north + StrictMath.cos(from.lat * radians) * StrictMath.cos(lat * radians) * east * east;
  return 2 * ${EARTH_RADIUS_METRES} * StrictMath.asin(Math.min(1, Math.sqrt(haversine)));
}`;

/** The bodies of `contains(lat, lon, shape)`, as `shapeOf` has them. */
const CONTAINS: Record<GeoQuery['type'], string> = {
  geoBox: `double west = shape.topLeft.lon, east = shape.bottomRight.lon;
    return lat >= shape.bottomRight.lat && lat <= shape.topLeft.lat
      && (west <= east ? lon >= west && lon <= east : lon >= west || lon <= east);`,
  geoDistance: 'return distance(lat, lon, shape.center) <= shape.metres;',
  geoPolygon: `boolean inside = false;
    Map a = shape.points[-1];
    for (Map b : shape.points) {
      double aLat = a.lat, aLon = a.lon, bLat = b.lat, bLon = b.lon;
      double side = (bLon - aLon) * (lat - aLat) - (bLat - aLat) * (lon - aLon);
      if (side == 0 && (lat - aLat) * (lat - bLat) <= 0 && (lon - aLon) * (lon - bLon) <= 0) return true;
      if ((aLat > lat) != (bLat > lat) && (side > 0) == (bLat > aLat)) inside = !inside;
      a = b;
    }
    return inside;`,
};

/** OpenSearch rounds points down by up to a centimetre, which would drop those on a southern or western edge. */
const MARGIN_DEGREES = 2e-7;

/** The index finds the points in and around the shape, and a script then decides by their values. */
export function geoCondition(query: GeoQuery, { path, column }: ClusterField): Dsl {
  const metres = query.type === 'geoDistance' ? (parseDistance(query.distance) ?? 0) : 0;
  const around =
    query.type === 'geoDistance'
      ? { geo_distance: { [path]: query.center, distance: metres * 1.001 + 2 } }
      : {
          geo_bounding_box: {
            [path]: query.type === 'geoBox' ? widened(query.topLeft, query.bottomRight) : boxOf(query.points),
          },
        };
  if (column?.pair === undefined) {
    throw new CallaError(
      'UNSUPPORTED',
      `OpenSearch keeps no values of "${path}" to test against a shape. Give it doc_values.`,
    );
  }
  const source = `${PAINLESS_HALF} ${PAINLESS_DISTANCE}
    boolean contains(double lat, double lon, Map shape) { ${CONTAINS[query.type]} }
    for (def v : doc[params.path]) if (contains(${column.pair.join(', ')}, params.shape)) return true;
    return false;`;
  const params = { path: column.path, shape: { ...query, metres } };
  return { bool: { filter: [around, { script: { script: { source, params } } }] } };
}

function boxOf(points: readonly Point[]): Dsl {
  const [lats, lons] = [points.map(({ lat }) => lat), points.map(({ lon }) => lon)].map((all) =>
    all.sort((a, b) => a - b),
  );
  return widened({ lat: lats[lats.length - 1], lon: lons[0] }, { lat: lats[0], lon: lons[lons.length - 1] });
}

function widened(topLeft: Point, bottomRight: Point): Dsl {
  const meets = topLeft.lon > bottomRight.lon && topLeft.lon - bottomRight.lon <= 2 * MARGIN_DEGREES;
  return {
    top: Math.min(90, topLeft.lat + MARGIN_DEGREES),
    bottom: Math.max(-90, bottomRight.lat - MARGIN_DEGREES),
    left: meets ? -180 : Math.max(-180, topLeft.lon - MARGIN_DEGREES),
    right: meets ? 180 : Math.min(180, bottomRight.lon + MARGIN_DEGREES),
  };
}
