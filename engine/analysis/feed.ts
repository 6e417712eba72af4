import { heapBytes, heapInts, memory } from '../kernels/heap.js';
import { kernels } from '../kernels/kernels.js';
import { Scratch } from '../kernels/Scratch.js';
import type { TermRun, TermSink } from './Analyzer.js';
import { MAX_WORD, type WordScanner } from './tokenizers/standardTokens.js';
import { fold } from './unicode/fold.js';

/** The characters that the kernel is given at once. It reads and writes up to `SLACK` more. */
const STRETCH = 2048;
const SLACK = 80;
const SPACE = 0x20;
const NOT_PLAIN = 0xffff;

const lasting = new Scratch();
const TEXT = lasting.allocate(2 * (STRETCH + SLACK));
const LOWER = lasting.allocate(STRETCH + SLACK);
const BOUNDS = lasting.allocate(4 * (STRETCH + SLACK));
const characters = new Uint16Array(memory.buffer, TEXT, STRETCH + SLACK);
const run: TermRun = {
  bytes: heapBytes.subarray(LOWER, LOWER + STRETCH + SLACK),
  view: new DataView(memory.buffer, LOWER, STRETCH + SLACK),
  bounds: heapInts.subarray(BOUNDS >> 2, (BOUNDS >> 2) + STRETCH + SLACK),
};

/**
 * The terms of the standard analyzer, in one pass that allocates nothing over ASCII. A kernel takes the words that
 * plainly end, and leaves the others to the scanner, so that the rules are written once.
 */
export function feedStandard(text: string, sink: TermSink, scanner: WordScanner): void {
  for (let at = 0, position = 0, base = -STRETCH; at < text.length; at = scanner.next) {
    if (text.charCodeAt(at) < 128) {
      if (at >= base + STRETCH) {
        base = at;
        loadStretch(text, base);
      }
      const count = kernels.plainWords(TEXT, at - base, MAX_WORD, LOWER, BOUNDS);
      if (count > 0) sink.terms(run, count, position);
      position += count;
      at = base + run.bounds[2 * count];
    }
    if (at >= text.length || !scanner.scan(text, at)) return;
    feedWord(text, scanner.start, scanner.end, position, sink);
    position += scanner.step;
  }
}

/** Only the end of the text ends a word: one that the stretch cuts is left to the scanner. */
function loadStretch(text: string, from: number): void {
  let length = Math.min(STRETCH, text.length - from);
  // A call into the runtime costs more than copying a short string by hand.
  if (length < 32) for (let i = 0; i < length; i++) characters[i] = text.charCodeAt(from + i);
  else heapBytes.write(text.slice(from, from + length), TEXT, 2 * length, 'utf16le');
  if (from + length === text.length) characters[length++] = SPACE;
  characters[length] = NOT_PLAIN;
}

const word = new Uint8Array(MAX_WORD + 2);

function feedWord(text: string, start: number, end: number, position: number, sink: TermSink): void {
  for (let i = start; i < end; i++) {
    const code = text.charCodeAt(i);
    if (code >= 128) {
      const term = fold(text.slice(start, end));
      if (term !== '') feedTerm(term, position, sink);
      return;
    }
    word[i - start] = code >= 0x41 && code <= 0x5a ? code | 0x20 : code;
  }
  sink.term(word, 0, end - start, position);
}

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
