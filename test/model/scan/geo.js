const EARTH_RADIUS_METRES = 6_371_008.7714;
const METRES = { km: 1000, mi: 1609.344 };

function unitVector({ lat, lon }) {
  const [phi, lambda] = [lat, lon].map((degrees) => (degrees * Math.PI) / 180);
  return [Math.cos(phi) * Math.cos(lambda), Math.cos(phi) * Math.sin(lambda), Math.sin(phi)];
}

/** Along the great circle, from the length of the chord. */
export function metresBetween(a, b) {
  const [u, v] = [unitVector(a), unitVector(b)];
  return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, Math.hypot(...u.map((x, i) => x - v[i])) / 2));
}

export function inCircle(point, { center, distance }) {
  const metres = typeof distance === 'number' ? distance : Number.parseFloat(distance) * METRES[distance.slice(-2)];
  return metresBetween(point, center) <= metres;
}

export function inBox({ lat, lon }, { topLeft, bottomRight }) {
  const [eastOfLeft, westOfRight] = [lon >= topLeft.lon, lon <= bottomRight.lon];
  const across = topLeft.lon <= bottomRight.lon ? eastOfLeft && westOfRight : eastOfLeft || westOfRight;
  return across && lat <= topLeft.lat && lat >= bottomRight.lat;
}

/** Inside if an odd number of edges pass due north of the point. */
export function inPolygon({ lat, lon }, { points }) {
  const crossings = points.filter((a, i) => {
    const b = points.at(i - 1);
    return a.lon > lon !== b.lon > lon && a.lat + ((lon - a.lon) / (b.lon - a.lon)) * (b.lat - a.lat) > lat;
  });
  return crossings.length % 2 === 1;
}
