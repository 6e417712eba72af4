import type { TermSink } from './Analyzer.js';
import { MAX_WORD, type WordScanner } from './tokenizers/standardTokens.js';
import { fold } from './unicode/fold.js';

const BREAK = 0;
/** A character that may join, lengthen or follow a word, as in `3.14`, `C++` and `Ann's`. */
const UNSURE = 1;

/** For each ASCII character: its lower case if it is a letter or a digit, else one of the above. */
const ASCII = Uint8Array.from({ length: 128 }, (_, code) => {
  const char = String.fromCharCode(code);
  return /[a-z0-9]/i.test(char) ? char.toLowerCase().charCodeAt(0) : ".+#'".includes(char) ? UNSURE : BREAK;
});

const word = new Uint8Array(MAX_WORD + 2);

/**
 * The terms of the standard analyzer, in one pass that allocates nothing over ASCII. The loop takes the words that
 * plainly end, and leaves the others to the scanner, so that the rules are written once.
 */
export function feedStandard(text: string, sink: TermSink, scanner: WordScanner): void {
  const size = text.length;
  // V8 would load an imported binding again for every character.
  const longest = MAX_WORD | 0;
  let position = 0;
  let length = 0;
  for (let i = 0; i < size; i++) {
    const code = text.charCodeAt(i);
    const byte = code < 128 ? ASCII[code] : UNSURE;
    if (byte > UNSURE && length < longest) {
      word[length++] = byte;
    } else if (byte === BREAK) {
      if (length > 0) sink.term(word, 0, length, position++);
      length = 0;
    } else {
      if (!scanner.scan(text, i - length)) return;
      i = scanner.next - 1;
      length = 0;
      feedWord(text, scanner.start, scanner.end, position, sink);
      position += scanner.step;
    }
  }
  if (length > 0) sink.term(word, 0, length, position);
}

function feedWord(text: string, start: number, end: number, position: number, sink: TermSink): void {
  for (let i = start; i < end; i++) {
    const code = text.charCodeAt(i);
    if (code >= 128) {
      const term = fold(text.slice(start, end));
      if (term !== '') feedTerm(term, position, sink);
      return;
    }
    word[i - start] = ASCII[code] > UNSURE ? ASCII[code] : code;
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
