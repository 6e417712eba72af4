import { expect, it } from 'vitest';
import { pickFields } from '../../../engine/schema/dottedNames.js';
import { parseJson } from '../../../engine/schema/exactJson.js';

it('parses JSON without losing the digits of an integer', () => {
  const text =
    '{"a":[9007199254740993,-9007199254740993,1e30,0.12345678901234567],"b\\"":"9007199254740993","__proto__":12345678901234567}';
  expect(Object.entries(parseJson(text))).toEqual([
    ['a', [9007199254740993n, -9007199254740993n, 1e30, Number('0.12345678901234567')]],
    ['b"', '9007199254740993'],
    ['__proto__', 12345678901234567n],
  ]);
  expect(parseJson('{"n":9007199254740991}')).toEqual({ n: 9007199254740991 });
});

it('picks fields by their dotted names', () => {
  const document = { a: 1, ab: 2, 'm.x': 3, m: { city: 'Oslo', zip: null }, list: [{ p: 1, q: 2 }, { q: 3 }, 4] };
  expect(pickFields(document, ['a', 'm.zip', 'list.p', 'none.x'])).toEqual({
    a: 1,
    m: { zip: null },
    list: [{ p: 1 }],
  });
  expect(pickFields(document, ['m'])).toEqual({ 'm.x': 3, m: document.m });
  expect(JSON.stringify(pickFields(JSON.parse('{"__proto__":{"a":1}}'), ['__proto__', 'toString']))).toBe(
    '{"__proto__":{"a":1}}',
  );
});
