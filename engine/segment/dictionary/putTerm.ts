import { heapBytes, type Pointer } from '../../kernels/heap.js';
import { PAGE_OVERLAP } from '../../kernels/layout.js';

/** A kernel compares a term only with those of small blocks, for which the start of a longer one will do. */
const MOST_BYTES = 2 * PAGE_OVERLAP;

/** Writes a term where a kernel can read it, as UTF-8 and eight zero bytes, and returns its length. */
export function putTerm(term: string, at: Pointer): number {
  let length = 0;
  // A call into the runtime costs more than copying a short ASCII string by hand.
  if (term.length < 32)
    for (; length < term.length && term.charCodeAt(length) < 128; length++)
      heapBytes[at + length] = term.charCodeAt(length);
  if (length < term.length) length = heapBytes.write(term, at, MOST_BYTES);
  for (let i = 0; i < 8; i++) heapBytes[at + length + i] = 0;
  return length;
}
