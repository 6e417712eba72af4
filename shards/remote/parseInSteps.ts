import type { Steps } from '../../engine/search/runInSlices.js';
import { append, type Container, PIECE_BYTES, single } from '../pieces.js';

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/**
 * `JSON.parse` of UTF-8, a piece at a time: it finds where the members of a large list or object end, and leaves the
 * parsing of them to `JSON.parse`. `onPiece` is shown each value that this makes, and may throw to stop.
 */
export function* parseInSteps(json: Buffer, onPiece: (piece: unknown) => void): Steps<unknown> {
  const parse = (text: string): Container => {
    const piece = JSON.parse(text);
    onPiece(piece);
    return piece;
  };
  const brackets = json.length > PIECE_BYTES ? String.fromCharCode(json[0], json[json.length - 1]) : '';
  if (brackets !== '[]' && brackets !== '{}') return parse(json.toString());

  const whole: Container = brackets === '[]' ? [] : {};
  const addMembers = (from: number, to: number): void => {
    if (from < to) append(whole, parse(brackets[0] + json.toString('utf8', from, to) + brackets[1]));
  };
  let from = 1;
  for (const scan = { at: 0, depth: 0 }; scan.at < json.length - 1; ) {
    const start = ++scan.at;
    while (!reachEndOfMember(json, scan)) yield;
    if (scan.at - start > PIECE_BYTES) {
      addMembers(from, start - 1);
      const keyEnd = brackets === '[]' ? start : endOfString(json, json.indexOf(QUOTE, start)) + 1;
      const key = keyEnd > start ? JSON.parse(json.toString('utf8', start, keyEnd)) : '';
      const value = json.subarray(keyEnd > start ? json.indexOf(':', keyEnd) + 1 : start, scan.at);
      append(whole, single(whole, key, yield* parseInSteps(value, onPiece)));
    } else if (scan.at - from > PIECE_BYTES) addMembers(from, scan.at);
    else continue;
    from = scan.at + 1;
    yield;
  }
  addMembers(from, json.length - 1);
  return whole;
}

/** Moves to the comma or bracket that ends a member, or else one step towards it. Tells if it got there. */
function reachEndOfMember(json: Buffer, scan: { at: number; depth: number }): boolean {
  let { at, depth } = scan;
  const last = json.length - 1;
  for (const pause = Math.min(at + PIECE_BYTES, last); at < pause && !(depth === 0 && json[at] === COMMA); at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfString(json, at);
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
  }
  scan.at = at;
  scan.depth = depth;
  return at === last || (depth === 0 && json[at] === COMMA);
}

function endOfString(json: Buffer, quote: number): number {
  for (let at = quote + 1; at < json.length - 1; at++) {
    if (json[at] === QUOTE) return at;
    if (json[at] === BACKSLASH) at++;
  }
  throw new SyntaxError('A string does not end.');
}
