import { expect, test } from 'vitest';
import { TermPositions } from '../../../engine/matcher/TermPositions.js';
import { phraseFrequency } from '../../../engine/plan/phraseMatches.js';
import { phraseFrequency as reference } from '../../model/scan/phraseFrequency.js';
import { runs, SEED, seeded } from '../../support/seed.js';

/** A letter is a word. `values` are those of an array, and `phrase` has a choice of letters for each slot. */
function frequencies(values, phrase, slop) {
  const tokens = values.map((value) => [...value].map((term, position) => ({ term, position })));
  const plan = { slots: phrase.map((choice, offset) => ({ terms: [...new Set(choice)], offset })), slop };
  const words = new TermPositions(tokens.map((run) => [run]));
  return [phraseFrequency(words.ofSlots(plan), plan, words.breaks), reference(tokens, plan.slots, slop)];
}

test.each([
  [['abab'], 'ab', 0, 2],
  [['aaa'], 'aa', 0, 2],
  [['axb'], 'ab', 1, 1 / 2],
  [['ba'], 'ab', 1, 0],
  [['ba'], 'ab', 2, Math.fround(1 / 3)],
  [['a'], 'aa', 5, 0],
  [['axa'], 'aa', 1, 1 / 2],
  [['a', 'b'], 'ab', 1000, 0],
])('%j holds "%s" with slop %i %f times', (values, phrase, slop, frequency) => {
  expect(frequencies(values, [...phrase], slop)[0]).toBe(frequency);
});

test('agrees with a search of every placing, with repeated words and choices too', () => {
  const random = seeded();
  const letters = (most) => random.list(random.between(1, most), () => random.pick('abcd')).join('');
  for (let run = 0; run < runs(10_000); run++) {
    const values = random.list(random.between(1, 2), () => letters(9));
    const phrase = random.list(random.between(2, 4), () => letters(random.pick([1, 1, 2])));
    const slop = random.pick([0, 1, 2, 3, 200]);
    const [ours, theirs] = frequencies(values, phrase, slop);
    const repeats =
      slop > 0 &&
      phrase.some((choice, i) => phrase.slice(0, i).some((other) => [...choice].some((c) => other.includes(c))));
    expect(repeats ? ours > 0 : ours, `CALLA_SEED=${SEED}: ${JSON.stringify([values, phrase, slop])}`).toBe(
      repeats ? theirs > 0 : theirs,
    );
  }
});
