import { expect, test } from 'vitest';
import { checkRequest } from '../../grammar/checkRequest.js';
import { inOneShape } from '../../grammar/inOneShape.js';
import { DEFAULT_LIMITS } from '../../grammar/limits.js';

test('requests keep their values, and come to have the same keys', () => {
  const [a, b] = [{ limit: 3, text: 'dune' }, { q: 'dune' }];
  expect([inOneShape(a), inOneShape(b)]).toEqual([a, b]);
  expect(Object.keys(inOneShape(a))).toEqual(Object.keys(inOneShape(b)));
});

test.each(['limt', '__proto__'])('the unknown key %s is still refused', (key) => {
  const request = inOneShape(JSON.parse(`{"${key}": {}}`));
  expect(() => checkRequest(request, DEFAULT_LIMITS)).toThrow(`request.${key} is not a known key`);
});

test('a request may be an instance of a class with getters', () => {
  class Page {
    get limit() {
      return 3;
    }
  }
  expect(inOneShape(new Page()).limit).toBe(3);
});
