import { expect, test } from 'vitest';
import { Eviction } from '../../engine/kernels/Eviction.js';

const FRAMES = 320;
const pages = (first, count) => Array.from({ length: count }, (_, n) => first + n);

/** A cache, full of the first pages, as a function that reads pages and tells how many it lacked. */
function fullCache() {
  const held = pages(0, FRAMES);
  const marked = new Set(held.keys());
  const eviction = new Eviction(FRAMES, (frame) => marked.delete(frame));
  return (wanted) => {
    let misses = 0;
    for (const page of wanted) {
      let frame = held.indexOf(page);
      if (frame < 0) {
        misses++;
        frame = eviction.frameFor(page);
        expect(marked.has(frame)).toBe(false);
        held[frame] = page;
      }
      if (!marked.has(frame)) eviction.noteUse(frame);
      marked.add(frame);
    }
    return misses;
  };
}

test('a scan pushes out only the pages on trial', () => {
  const read = fullCache();
  read(pages(1000, 3 * FRAMES));
  expect(read(pages(0, FRAMES))).toBe(20);
});

test('work that goes round more than fits misses little but the excess', () => {
  const read = fullCache();
  for (let round = 0; round < 5; round++) expect(read(pages(0, FRAMES + 80))).toBeLessThanOrEqual(100);
});

test('new work takes the place of old within a few rounds', () => {
  const read = fullCache();
  for (let round = 0; round < 4; round++) read(pages(1000, 280));
  expect(read(pages(1000, 280))).toBe(0);
});
