import type { Meter } from '../memory/Meter.js';

/** The array itself if it has `length` items, or else a longer copy whose new items are `filler`. */
export function grown<List extends Int32Array | Float64Array>(
  list: List,
  length: number,
  meter: Meter,
  filler = 0,
): List {
  if (length <= list.length) return list;
  const room = Math.max(length, 2 * list.length);
  meter.add((room - list.length) * list.BYTES_PER_ELEMENT);
  const longer = (list instanceof Int32Array ? new Int32Array(room) : new Float64Array(room)) as List;
  longer.set(list);
  if (filler !== 0) longer.fill(filler, list.length);
  return longer;
}

/** The first `length` items, each `stride` after the last, as plain JSON. `Array.from` takes ten times as long. */
export function listed(list: Int32Array | Float64Array, length: number, meter: Meter, stride = 1): number[] {
  meter.add(8 * length);
  const items = new Array<number>(length);
  for (let i = 0; i < length; i++) items[i] = list[i * stride];
  return items;
}
