import { setHolds } from '../../../engine/automata/Nfa.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { CharacterSet, Pattern } from '../../../grammar/regexp/Pattern.js';

const END = 0x110000;
const SURROGATES = [0xd800, 0xe000];

/**
 * A pattern in the plainest part of Lucene's syntax, where `^`, `$`, `(?:)`, `(?i)` and `[[:alpha:]]` would be read
 * as other things without complaint. `first` and `last` say that nothing can come before or after it.
 */
export function luceneRegexp(pattern: Pattern, first = true, last = true): string {
  switch (pattern.kind) {
    case 'character':
      return literal(pattern.codePoint);
    case 'set':
      return characterClass(pattern);
    case 'choice':
      return `(${pattern.parts.map((part) => luceneRegexp(part, first, last)).join('|')})`;
    case 'repeat':
      return `(${luceneRegexp(pattern.part, false, false)}){${pattern.min},${pattern.max === Infinity ? '' : pattern.max}}`;
    case 'sequence': {
      const { parts } = pattern;
      const takesText = ({ kind }: Pattern) => kind !== 'assertion';
      const [from, to] = [parts.findIndex(takesText), parts.findLastIndex(takesText)];
      return (
        parts.map((part, i) => luceneRegexp(part, first && (from < 0 || i <= from), last && i >= to)).join('') || '()'
      );
    }
    case 'assertion':
      if (pattern.at.endsWith('Start') ? first : pattern.at.endsWith('End') && last) return '()';
      throw new CallaError(
        'UNSUPPORTED',
        'OpenSearch has no \\b or \\B in regular expressions, and no ^ or $ but at their ends. Leave it out of the pattern.',
      );
  }
}

function literal(codePoint: number): string {
  const character = String.fromCodePoint(codePoint);
  return /[!-/:-@[-`{-~]/.test(character) ? `\\${character}` : character;
}

/** Spells a set out as ranges, by testing one character of each stretch in which its answer cannot change. */
function characterClass(set: CharacterSet): string {
  const edges = [0, END, ...SURROGATES, ...set.ranges.flatMap(([low, high]) => [low, high + 1])]
    .concat(set.classes.flatMap(({ members }) => edgesOf(members)))
    .concat(set.ignoreCase ? casedCharacters().flatMap((codePoint) => [codePoint, codePoint + 1]) : []);
  let ranges = '';
  let start: number | undefined;
  for (const edge of [...new Set(edges)].sort((a, b) => a - b)) {
    const holds = edge < END && (edge < SURROGATES[0] || edge >= SURROGATES[1]) && setHolds(set, edge);
    if (holds) start ??= edge;
    else if (start !== undefined) {
      ranges += rangeOf(start, edge - 1);
      start = undefined;
    }
  }
  return ranges === '' ? `[^${literal(0)}-${literal(END - 1)}]` : `[${ranges}]`;
}

/** Lucene does not take an escaped character for the start of a range, so those are written one by one. */
function rangeOf(first: number, last: number): string {
  if (first === last) return literal(first);
  return literal(first) + (literal(first).startsWith('\\') ? rangeOf(first + 1, last) : `-${literal(last)}`);
}

const knownEdges = new Map<string, number[]>();

/** The code points at which membership of a class changes. */
function edgesOf(members: RegExp): number[] {
  let edges = knownEdges.get(String(members));
  if (edges === undefined) {
    edges = [];
    for (let codePoint = 0; codePoint <= END; codePoint++) {
      const inside = codePoint < END && members.test(String.fromCodePoint(codePoint));
      if (inside !== (edges.length % 2 === 1)) edges.push(codePoint);
    }
    knownEdges.set(String(members), edges);
  }
  return edges;
}

function casedCharacters(): number[] {
  const edges = edgesOf(/\p{Changes_When_Casemapped}/u);
  return edges.flatMap((edge, i) =>
    i % 2 === 0 ? Array.from({ length: edges[i + 1] - edge }, (_, n) => edge + n) : [],
  );
}
