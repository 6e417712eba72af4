import { RE2JS } from 're2js';
import { describe, expect, test } from 'vitest';
import { accepts, DEAD } from '../../../engine/automata/Automaton.js';
import { automatonOf } from '../../../engine/automata/automatonOf.js';
import { parseRegexp } from '../../../grammar/regexp/parseRegexp.js';
import { editDistance } from '../../model/scan/editDistance.js';
import { compareValues } from '../../model/scan/order.js';
import { runs, SEED, seeded } from '../../support/seed.js';

const textOf = (random, alphabet, most) => random.list(random.between(0, most), () => random.pick(alphabet)).join('');
const regexp = (source) => automatonOf({ type: 'regexp', tree: parseRegexp(source).pattern });

/** Expects the automaton to accept what the reference does, and only texts with its prefix. Counts those. */
function expectSame(automaton, reference, texts, name) {
  const accepted = texts.filter((text) => accepts(automaton, text));
  expect(accepted, `CALLA_SEED=${SEED}: ${JSON.stringify(name)}`).toEqual(texts.filter(reference));
  expect(accepted.filter((text) => !text.startsWith(automaton.prefix))).toEqual([]);
  return accepted.length;
}

describe('regular expressions', () => {
  const ATOMS =
    String.raw`a a b B é 😀 . [ab] [^a] [a-é] []a-] \d \W \s [[:upper:]] [^[:^alpha:]\d] \pL \p{Greek} \P{Lu} \p{^Ll}
    \x61 \x{e9} \141 \n \. \Qa.\E ^ $ \A \z \b \B`.split(/\s+/);
  const REPEATS = ['', '', '', '*', '+', '?', '*?', '{2}', '{1,}', '{0,2}', '{0}'];

  function randomPattern(random, depth) {
    const group = () =>
      `${random.pick(['(', '(?:', '(?i:', '(?s:', '(?m:', '((?i)', '(?-i:'])}${randomPattern(random, depth - 1)})`;
    const part = () => (depth > 0 && random.chance(0.3) ? group() : random.pick(ATOMS)) + random.pick(REPEATS);
    return random.list(random.between(1, 2), () => random.list(random.between(0, 3), part).join('')).join('|');
  }

  test('agree with RE2', () => {
    const random = seeded();
    const texts = random.list(80, () => textOf(random, [...'aaabAB1 .\néÉλ😀'], 4));
    let accepted = 0;
    for (let run = 0; run < runs(400); run++) {
      const source = randomPattern(random, 2);
      const reference = RE2JS.compile(source);
      accepted += expectSame(regexp(source), (text) => reference.matches(text), texts, source);
    }
    expect(accepted).toBeGreaterThan(1000);
  });

  test.each([
    '(',
    ')',
    '[a',
    '[b-a]',
    '*',
    'a**',
    'a{2,1}',
    '\\',
    '\\1',
    '\\y',
    '(?=a)',
    '(?<!a)',
    '\\p{Nope}',
    '[[:nope:]]',
    '\\x{110000}',
  ])('refuse %s, as RE2 does', (source) => {
    expect(() => RE2JS.compile(source)).toThrow();
    expect(() => parseRegexp(source)).toThrow(expect.objectContaining({ code: 'BAD_QUERY' }));
  });

  test('finish on a pattern that makes a backtracking engine run for ever', () => {
    expect(accepts(regexp('(a+)+(a|aa)*b'), 'a'.repeat(100_000))).toBe(false);
  });

  test('forget their states when there are too many, and stay right', () => {
    const random = seeded();
    const automaton = regexp('[ab]*a[ab]{20}');
    let trims = 0;
    for (let run = 0; run < 100; run++) {
      trims = automaton.trim();
      const text = random.list(100, () => random.pick('ab')).join('');
      expect(accepts(automaton, text)).toBe(text.at(-21) === 'a');
    }
    expect(trims).toBeGreaterThan(0);
  });

  test('know their literal opening', () => {
    expect(['^abc.*', 'ab?', 'a(b|c)'].map((source) => regexp(source).prefix)).toEqual(['abc', 'a', 'a']);
  });
});

test('wildcards and prefixes agree with a regular expression', () => {
  const random = seeded();
  const sources = { '*': '.*', '?': '.', '\\*': '\\*', '\\\\': '\\\\', a: 'a', b: 'b', '😀': '😀' };
  const texts = random.list(100, () => textOf(random, [...'aab*\\\n😀'], 4));
  for (let run = 0; run < runs(200); run++) {
    const parts = random.list(random.between(0, 4), () => random.pick(Object.keys(sources)));
    const reference = new RegExp(`^${parts.map((part) => sources[part]).join('')}$`, 'su');
    expectSame(automatonOf({ type: 'wildcard', value: parts.join('') }), (text) => reference.test(text), texts, parts);
    const value = random.pick(texts);
    expectSame(automatonOf({ type: 'prefix', value }), (text) => text.startsWith(value), texts, value);
  }
});

test('term ranges agree with the order of code points', () => {
  const random = seeded();
  const texts = random.list(100, () => textOf(random, [...'ab\uff5e😀'], 3));
  const passes = {
    gt: (order) => order > 0,
    gte: (order) => order >= 0,
    lt: (order) => order < 0,
    lte: (order) => order <= 0,
  };
  for (let run = 0; run < runs(300); run++) {
    const bounds = Object.keys(passes).flatMap((key) => (random.chance(0.4) ? [[key, random.pick(texts)]] : []));
    const within = (text) => bounds.every(([key, bound]) => passes[key](compareValues(text, bound)));
    expectSame(automatonOf({ type: 'range', ...Object.fromEntries(bounds) }), within, texts, bounds);
  }
});

test('Levenshtein automata give the edit distance, and die exactly when no ending would do', () => {
  const random = seeded();
  for (let run = 0; run < runs(6000); run++) {
    const [word, text] = random.list(2, () => [...textOf(random, [...'aab😀'], 7)]);
    const [fuzziness, prefixLength] = [random.between(0, 2), random.pick([0, 0, 1, 3])];
    const automaton = automatonOf({ type: 'fuzzy', value: word.join(''), fuzziness, prefixLength });
    const kept = Math.min(prefixLength, word.length);
    const editsTo = (other) => {
      const shares = other.slice(0, kept).join('') === word.slice(0, kept).join('');
      const edits = shares ? editDistance(word.slice(kept), other.slice(kept)) : Number.POSITIVE_INFINITY;
      return edits <= fuzziness ? edits : Number.POSITIVE_INFINITY;
    };
    const state = text.reduce((at, c) => (at === DEAD ? DEAD : automaton.step(at, c.codePointAt(0))), automaton.start);
    const hopeless = [...word, ''].every((_, i) => editsTo([...text, ...word.slice(i)]) > fuzziness);
    expect(
      [automaton.edits(text.join('')), accepts(automaton, text.join('')), state === DEAD],
      `CALLA_SEED=${SEED}: ${word} ${text} ${fuzziness} ${prefixLength}`,
    ).toEqual([editsTo(text), editsTo(text) <= fuzziness, hopeless]);
  }
});
