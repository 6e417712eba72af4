import { describe, expect, test } from 'vitest';
import { AS_TYPED, catalogueOf } from './ask.js';

const synonyms = ['jumper, sweater', 'tee, t-shirt', 'trainers => running shoes', 'sofa bed, futon', 'tv, television'];
const GOODS = ['Wool sweater', 'Plain T-Shirts', 'Striped tee', 'Running shoe', 'Futon', 'Television', 'Rain coat'];

describe.each(['standard', 'english'])('under %s, a rule is set off by', (analyzer) => {
  test.each([
    ['an inflection', 'wool jumpers ', ['Wool sweater']],
    ['an inflection, for several words', 'tees ', ['Plain T-Shirts', 'Striped tee']],
    ['an inflection within it', 'sofa beds ', ['Futon']],
    ['the start of a word', 'train', ['Running shoe']],
    ['its words, joined', 'tshirt ', ['Plain T-Shirts', 'Striped tee']],
    ['its word, cut in two', 'jum per ', ['Wool sweater']],
    ['an inflection, after another word of the rule', 'jumper jumpers ', ['Wool sweater']],
    ['its word, a second time', 'jumper wool jumper ', ['Wool sweater']],
    ['no mere piece of a word', 'tvbed ', []],
    ['no mere two letters', 'ju', []],
    ['nothing in quotes', '"jumpers"', []],
  ])('%s', async (_, q, found) => {
    const shop = await catalogueOf(GOODS, { analyzer, synonyms });
    expect([await shop.found(q), await shop.read(q)]).toEqual([found, AS_TYPED]);
  });

  test('a typo, which is told as a correction', async () => {
    const shop = await catalogueOf(GOODS, { analyzer, synonyms });
    expect(await shop.read('wool jumpr ')).toEqual({ corrected: [{ from: 'jumpr', to: 'sweater' }], dropped: [] });
    expect(await shop.found('jumpr ', { typos: false })).toEqual([]);
  });
});
