import { expect, test } from 'vitest';
import { fieldsOf, nodesOf, rewriteQuery } from '../../grammar/walkQuery.js';

const exists = (field) => ({ type: 'exists', field });
const inner = { type: 'bool', mustNot: [exists('d'), { type: 'match', text: 'words' }] };
const tree = { type: 'bool', must: [exists('a')], should: [exists('b'), exists('a')], filter: [inner], minShould: 1 };

test('a walk reaches every branch, each node before those that it holds', () => {
  expect(nodesOf(tree).map((node) => node.field ?? node.type)).toEqual(['bool', 'a', 'b', 'a', 'bool', 'd', 'match']);
  expect(fieldsOf(tree)).toEqual(['a', 'b', 'd']);
});

test('a rewrite reaches every node, keeps the rest, and leaves the given tree as it was', () => {
  const before = structuredClone(tree);
  const rewritten = rewriteQuery(tree, (node) => (node.field ? exists(node.field.toUpperCase()) : node));
  expect(fieldsOf(rewritten)).toEqual(['A', 'B', 'D']);
  expect(rewriteQuery(tree, (node) => node)).toStrictEqual(before);
  expect(tree).toStrictEqual(before);
});
