import type { Steps } from '../../engine/search/runInSlices.js';
import { append, type Container, piecesOf, single } from '../pieces.js';

/** A large answer on its way between threads. Taking in one message cannot yield, but opening these parts can. */
export interface Parcel {
  empty: Container;
  parts: (Uint8Array<ArrayBuffer> | { key: string; inner: Parcel })[];
}

/** Adds to `buffers` those that can move to the other thread without a copy. */
export function* pack(whole: Container, buffers: ArrayBuffer[]): Steps<Parcel> {
  const { serialize } = process.getBuiltinModule('node:v8');
  const parcel: Parcel = { empty: Array.isArray(whole) ? [] : {}, parts: [] };
  for (const piece of piecesOf(whole)) {
    if ('large' in piece) parcel.parts.push({ key: piece.key, inner: yield* pack(piece.large, buffers) });
    else {
      const bytes = new Uint8Array(serialize(piece.members));
      buffers.push(bytes.buffer);
      parcel.parts.push(bytes);
    }
    yield;
  }
  return parcel;
}

export function* unpack({ empty: whole, parts }: Parcel): Steps<Container> {
  const { deserialize } = process.getBuiltinModule('node:v8');
  for (const part of parts) {
    append(whole, 'inner' in part ? single(whole, part.key, yield* unpack(part.inner)) : deserialize(part));
    yield;
  }
  return whole;
}
