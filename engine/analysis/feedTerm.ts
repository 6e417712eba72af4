import type { TermSink } from './Analyzer.js';

const scratch = new Uint8Array(4096);
const encoder = new TextEncoder();

/** Lends `sink` the UTF-8 of `term`. */
export function feedTerm(term: string, position: number, sink: TermSink): void {
  if (term.length * 3 > scratch.length) {
    const bytes = encoder.encode(term);
    sink.term(bytes, 0, bytes.length, position);
    return;
  }
  let length = 0;
  for (; length < term.length && term.charCodeAt(length) < 128; length++) scratch[length] = term.charCodeAt(length);
  if (length < term.length) length = encoder.encodeInto(term, scratch).written;
  sink.term(scratch, 0, length, position);
}
