import { type CharacterSet, type Pattern, textPattern } from '../../grammar/regexp/Pattern.js';
import type { Analyzer } from '../analysis/Analyzer.js';
import { codePointsOf } from '../automata/Automaton.js';

/** The blocks of Unicode whose characters have case or accents. */
const FOLDING_BLOCKS = [
  [0x41, 0x2dff],
  [0xa640, 0xa7ff],
  [0xfb00, 0xfb4f],
  [0xff00, 0xffef],
  [0x10400, 0x104ff],
];

type Fold = [from: number, to: number];

const foldsByAnalyzer = new WeakMap<Analyzer, Fold[]>();

/** Rewrites a pattern so that it ignores case and accents as the analyzer does: `[A-Z]É` finds the term `be`. */
export function foldPattern(pattern: Pattern, analyzer: Analyzer): Pattern {
  switch (pattern.kind) {
    case 'character':
      return textPattern(analyzer.normalize(String.fromCodePoint(pattern.codePoint)));
    case 'set':
      return foldSet(pattern, analyzer);
    case 'assertion':
      return pattern;
    case 'sequence':
      return { kind: 'sequence', parts: foldSequence(pattern.parts, analyzer) };
    case 'choice':
      return { kind: 'choice', parts: pattern.parts.map((part) => foldPattern(part, analyzer)) };
    case 'repeat':
      return { ...pattern, part: foldPattern(pattern.part, analyzer) };
  }
}

/** Neighbouring characters fold together, since a mark may join the letter before it. */
function foldSequence(parts: Pattern[], analyzer: Analyzer): Pattern[] {
  const folded: Pattern[] = [];
  let run = '';
  for (const [i, part] of parts.entries()) {
    if (part.kind !== 'character') folded.push(foldPattern(part, analyzer));
    else {
      run += String.fromCodePoint(part.codePoint);
      if (parts[i + 1]?.kind === 'character') continue;
      folded.push(textPattern(analyzer.normalize(run)));
      run = '';
    }
  }
  return folded;
}

function foldSet(set: CharacterSet, analyzer: Analyzer): Pattern {
  const images = new Set<number>();
  const expansions: Pattern[] = [];
  for (const [first, last] of set.ranges) {
    if (first === last) {
      const text = analyzer.normalize(String.fromCodePoint(first));
      const image = codePointsOf(text);
      if (image.length > 1) expansions.push(textPattern(text));
      else if (image.length === 1 && image[0] !== first) images.add(image[0]);
    } else {
      for (const [from, to] of foldsOf(analyzer, last)) {
        if (from > last) break;
        if (from >= first && (to < first || to > last)) images.add(to);
      }
    }
  }
  const folded: CharacterSet = {
    ...set,
    ranges: set.ranges.concat(Array.from(images, (image) => [image, image])),
    ignoreCase: set.ignoreCase || (set.classes.length > 0 && analyzer.normalize('A') === 'a'),
  };
  return set.negated || expansions.length === 0 ? folded : { kind: 'choice', parts: [folded, ...expansions] };
}

/** The characters, up to `last` at least, that fold to one other character, in order. */
function foldsOf(analyzer: Analyzer, last: number): Fold[] {
  if (last < 128) return findFolds(analyzer, [[0x41, Math.min(last, 0x5a)]]);
  if (!foldsByAnalyzer.has(analyzer)) foldsByAnalyzer.set(analyzer, findFolds(analyzer, FOLDING_BLOCKS));
  return foldsByAnalyzer.get(analyzer) as Fold[];
}

function findFolds(analyzer: Analyzer, blocks: number[][]): Fold[] {
  const folds: Fold[] = [];
  for (const [first, last] of blocks) {
    for (let from = first; from <= last; from++) {
      const image = codePointsOf(analyzer.normalize(String.fromCodePoint(from)));
      if (image.length === 1 && image[0] !== from) folds.push([from, image[0]]);
    }
  }
  return folds;
}
