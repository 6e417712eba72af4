import { weigh } from '../engine/memory/weigh.js';

/** Data of this weight is copied, written or parsed in a few milliseconds. */
export const PIECE_BYTES = 256 * 1024;

export type Container = unknown[] | Record<string, unknown>;

/** Some neighbouring members of a container, in a container of its kind; or one that must itself be cut up. */
export type Piece = { members: Container; from: number } | { key: string; large: Container };

/** Whether a value is a list or a plain object, and too heavy to handle in one step. */
export function isLarge(value: unknown): value is Container {
  return isContainer(value) && weigh(value, PIECE_BYTES) > PIECE_BYTES;
}

function isContainer(value: unknown): value is Container {
  return Array.isArray(value) || (value != null && Object.getPrototypeOf(value) === Object.prototype);
}

/** Cuts up an answer that is to leave for another thread or gateway. */
export function* piecesOf(whole: Container): Generator<Piece, void> {
  const keys = Array.isArray(whole) ? undefined : Object.keys(whole);
  const values = Array.isArray(whole) ? whole : Object.values(whole);
  const between = (from: number, to: number): Piece => ({
    from,
    members: keys
      ? Object.fromEntries(keys.slice(from, to).map((key, i) => [key, values[from + i]]))
      : values.slice(from, to),
  });
  let from = 0;
  for (let i = 0, bytes = 0; i < values.length; i++) {
    const value = values[i];
    const weight = weigh(value, PIECE_BYTES);
    bytes += 16 + weight;
    if (bytes <= PIECE_BYTES) continue;
    if (weight > PIECE_BYTES && isContainer(value)) {
      if (from < i) yield between(from, i);
      yield { key: keys?.[i] ?? String(i), large: value };
    } else yield between(from, i + 1);
    from = i + 1;
    bytes = 0;
  }
  if (from < values.length) yield between(from, values.length);
}

/** Adds the next members to a container that is being put together again. */
export function append(whole: Container, members: Container): void {
  if (Array.isArray(whole)) for (const item of members as unknown[]) whole.push(item);
  else Object.defineProperties(whole, Object.getOwnPropertyDescriptors(members as object));
}

/** A container of the kind of `like`, with one member. */
export function single(like: Container, key: string, member: unknown): Container {
  return Array.isArray(like) ? [member] : { [key]: member };
}
