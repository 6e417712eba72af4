import type { Dictionary } from '../segment/Segment.js';

/** Facets mostly have few values and are asked for again and again, so small dictionaries are decoded only once. */
const LARGEST_REMEMBERED = 512;

const remembered = new WeakMap<Dictionary, string[]>();

/** Looks up the terms of a dictionary by ordinal. */
export function termsOf(dictionary: Dictionary): (ordinal: number) => string {
  if (dictionary.size > LARGEST_REMEMBERED) return (ordinal) => dictionary.term(ordinal);
  const terms = remembered.get(dictionary) ?? new Array<string>(dictionary.size);
  remembered.set(dictionary, terms);
  return (ordinal) => (terms[ordinal] ??= dictionary.term(ordinal));
}
