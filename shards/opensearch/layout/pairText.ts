import type { Pair } from '../../../engine/types/Descriptor.js';

/*
 * A pair as 32 hexadecimal digits that sort as it does. As keywords, these keep what OpenSearch's own types lose:
 * nanoseconds outside 1970 to 2262, exact points, and the difference between the greatest integer and no value.
 */

const SIGN = 1n << 63n;
const ALL = (1n << 64n) - 1n;
const view = new DataView(new ArrayBuffer(8));

export function pairToText([major, minor]: Pair): string {
  return doubleToText(major) + doubleToText(minor);
}

export function pairOfText(text: string): Pair {
  return [doubleOfText(text.slice(0, 16)), doubleOfText(text.slice(16))];
}

/** `half(text, 0)` is the major and `half(text, 16)` the minor. */
export const PAINLESS_HALF = `double half(String text, int at) {
  long bits = Long.parseUnsignedLong(text.substring(at, at + 16), 16);
  return Double.longBitsToDouble(bits < 0 ? bits ^ Long.MIN_VALUE : ~bits);
}`;

function doubleToText(value: number): string {
  view.setFloat64(0, value + 0);
  const bits = view.getBigUint64(0);
  return (bits ^ (bits & SIGN ? ALL : SIGN)).toString(16).padStart(16, '0');
}

function doubleOfText(text: string): number {
  const bits = BigInt(`0x${text}`);
  view.setBigUint64(0, bits ^ (bits & SIGN ? SIGN : ALL));
  return view.getFloat64(0);
}
