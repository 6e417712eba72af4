import { Mapping } from '../../../engine/schema/Mapping.js';

/** A built-in analyzer by its name, or a custom one by its definition. */
export function analyzerOf(definition, options) {
  if (typeof definition === 'string') return Mapping.of({}, options).analyzer(definition);
  return Mapping.of({ analyzers: { custom: definition } }, options).analyzer('custom');
}

export const terms = (definition, text) =>
  analyzerOf(definition)
    .tokens(text)
    .map(({ term }) => term);

export const placed = (tokens) => tokens.map(({ term, position }) => `${term}@${position}`).join(' ');

/** What `feed` gives, in the form of `placed`. */
export function fed(analyzer, text) {
  const tokens = [];
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  const term = (bytes, start, end, position) =>
    tokens.push({ term: decoder.decode(bytes.subarray(start, end)), position });
  analyzer.feed(text, {
    term,
    terms({ bytes, bounds }, count, position) {
      for (let i = 0; i < count; i++) term(bytes, bounds[2 * i], bounds[2 * i + 1], position + i);
    },
  });
  return placed(tokens);
}

const PIECES = [
  ...['a', 'C', 'the', 'New', 'York', 'parseHTTP', 'running', 's', 't', '1', '42', 'x'.repeat(127), 'Y'.repeat(254)],
  ...[' ', ' ', ' ', '.', "'", '’', '+', '++', '#', '-', '_', '@', ',', '\n', '\r\n\r\n', '\0', '\x7f', "'s", "'t"],
  ...['é', 'e\u0301', '\u0301', 'ß', 'İ', 'Σ', 'й', 'ﬁ', 'Ｃ', '＋', '²', '\u00ad', '\u200d', '\u0640', '\u00a0'],
  ...['图', 'が', 'ｶﾞ', '한', '\u1112\u1161', 'ที่', 'क्षि', '🚀', '👍🏽', '𐐀', '𠮷', '\ud83d', '\ude80'],
  ...['<b>', '</p>', '<', '&amp;', '&#x1F680;', '<!--', '-->', '<a href="', '">', 'kit@harbor.example'],
];

export function randomText(random) {
  const piece = () => (random.chance(0.05) ? String.fromCodePoint(random.below(0x20000)) : random.pick(PIECES));
  return random.list(random.below(14), piece).join('');
}
