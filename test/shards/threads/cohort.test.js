import { expect, test } from 'vitest';
import { joinCohort } from '../../../shards/threads/cohort.js';

test('those who join in one turn take their steps together, eight at a time and in order', async () => {
  const steps = [];
  async function member(name) {
    await joinCohort();
    steps.push(name);
    await null;
    steps.push(name.toUpperCase());
  }
  await Promise.all([...'abcdefghij'].map(member));
  await member('k');
  expect(steps.join('')).toBe('abcdefghABCDEFGHijIJkK');
});
