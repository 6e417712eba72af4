import { describe, expect, it, vi } from 'vitest';
import { Normalizer } from '../../../engine/analysis/unicode/Normalizer.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { analyzerOf, fed, placed, randomText, terms } from './support.js';

const standard = analyzerOf('standard');

describe('the standard analyzer', () => {
  it.each([
    ['The Quick-brown_fox, 42!', 'the quick brown fox 42'],
    ['Crème BRÛLÉE cre\u0300me', 'creme brulee creme'],
    ['Straße Łódź Ørsted Æsop İstanbul Diyarbakır', 'strasse lodz orsted aesop istanbul diyarbakir'],
    ['ΟΔΟΣ οδός', 'οδοσ οδοσ'],
    ['Мой ёж', 'мой еж'],
    ['ﬁne Ｃａｆé m² co\u00adoperate', 'fine cafe m2 cooperate'],
    ['كَتَبَ كتـاب שָׁלוֹם', 'كتب كتاب שלום'],
    ['हिन्दी भाषा', 'हिन्दी भाषा'],
    ["Marlow's MARLOW’S boys' don't don’t O'Sullivan l'avion", "marlow marlow boys don't don't o sullivan l avion"],
    ['kit@harbor.example https://harbor.example/a', 'kit harbor example https harbor example a'],
    ["C++ C# C c++11 Ｃ＋＋ C++'s notepad++ a#b #c", 'c++ c# c c++ 11 c++ c++ notepad a b c'],
    ['3.14 v1.2.3 10. 5 end.2 1,5', '3.14 v1.2.3 10 5 end 2 1 5'],
    ['去图书馆iPhone12', '去 图 书 馆 iphone12'],
    ['ガス ｶﾞｽ カス ⼈', 'ガ ス ガ ス カ ス 人'],
    ['도서관에 \u1112\u1161\u11ab', '도 서 관 에 한'],
    ['ที่บ้าน', 'ที่ บ้ า น'],
    ['🚀go ❤️ 👍🏽 ©', '🚀 go ❤ 👍'],
    ['a\ud83db', 'a b'],
  ])('reads %s', (text, expected) => {
    expect(terms('standard', text).join(' ')).toBe(expected);
    expect(fed(standard, text)).toBe(placed(standard.tokens(text)));
  });

  it('indexes a long text as it reads it, wherever the stretches of the kernel end', () => {
    const random = seeded();
    const plain = () => random.list(random.below(60), () => random.pick(['a', 'Bc9', ' ', ', ', '. '])).join('');
    for (let run = 0; run < runs(400); run++) {
      const start = random.pick([' ', 'x', 'a ']).repeat(2048).slice(random.below(60), 2048);
      const text = start + random.list(random.below(4), () => random.pick([plain, randomText])(random)).join('');
      expect(fed(standard, text), `CALLA_SEED=${SEED}`).toBe(placed(standard.tokens(text)));
    }
  });

  it.each([
    ['北京。都市', '北@0 京@1 都@3 市@4'],
    ['京, 都!「市」', '京@0 都@2 市@4'],
    ['𠮷、ที่', '𠮷@0 ที่@2'],
    ['서울 역', '서@0 울@1 역@2'],
    ['リー・ポ', 'リ@0 ー@1 ポ@2'],
    ['京, a, 都。b', '京@0 a@1 都@2 b@3'],
  ])('leaves a gap only at punctuation within a script without spaces: %s', (text, expected) => {
    expect(placed(standard.tokens(text))).toBe(expected);
    expect(fed(standard, text)).toBe(expected);
    expect(fed(analyzerOf('german'), text)).toBe(expected);
  });

  it('differs from version 1 only by such gaps', () => {
    const first = analyzerOf('standard', { analysisVersion: 1 });
    expect(fed(first, '北京。都市')).toBe('北@0 京@1 都@2 市@3');
    const random = seeded();
    for (let run = 0; run < runs(1000); run++) {
      const text = randomText(random);
      const replay = `CALLA_SEED=${SEED} ${JSON.stringify(text)}`;
      const [before, after] = [first.stages(text)[0].tokens, standard.stages(text)[0].tokens];
      expect(fed(first, text), replay).toBe(placed(first.tokens(text)));
      expect(
        after.map((token, position) => ({ ...token, position })),
        replay,
      ).toEqual(before);
      for (const [i, { term, position, start }] of after.entries()) {
        if (position === (after[i - 1]?.position ?? -1) + 1) continue;
        expect(position, replay).toBe(after[i - 1].position + 2);
        expect(text.slice(after[i - 1].end, start), replay).toMatch(/\S/);
        expect(after[i - 1].term + term, replay).not.toMatch(/[a-z]/i);
      }
    }
  });

  it('gives offsets in UTF-16 units, without the possessive', () => {
    expect(standard.tokens("🚀 Zoë's map").map(({ start, end }) => [start, end])).toEqual([
      [0, 2],
      [3, 6],
      [9, 12],
    ]);
  });

  it('cuts a long word every 255 characters, as Lucene does', () => {
    expect(terms('standard', `${'a'.repeat(511)} ${'b'.repeat(255)}`).map((t) => t.length)).toEqual([255, 255, 1, 255]);
  });

  it('folds a pattern without splitting it', () => {
    expect(standard.normalize('Crè*-B?')).toBe('cre*-b?');
    expect(analyzerOf('english').normalize('Running')).toBe('running');
    expect(analyzerOf('keyword').normalize('Crè')).toBe('Crè');
  });

  it('gives what its stages give in turn, and feeds the same', () => {
    const random = seeded();
    for (let run = 0; run < runs(3000); run++) {
      const text = randomText(random);
      const replay = `CALLA_SEED=${SEED} ${JSON.stringify(text)}`;
      const tokens = standard.tokens(text);
      expect(tokens, replay).toEqual(standard.stages(text).at(-1).tokens);
      expect(fed(standard, text), replay).toBe(placed(tokens));
      for (const { term, start, end } of tokens) expect(standard.normalize(text.slice(start, end)), replay).toBe(term);
    }
  });

  it('feeds the same wherever a long text is cut', () => {
    const random = seeded();
    const plain = () => random.list(random.below(40), () => 'aZ9 x. @[`{/:'[random.below(13)]).join('');
    for (let run = 0; run < runs(60); run++) {
      const text = random.list(150, () => (random.chance(0.1) ? randomText(random) : plain())).join('');
      expect(fed(standard, text), `CALLA_SEED=${SEED} run ${run}`).toBe(placed(standard.tokens(text)));
    }
    for (let length = 2040; length < 2052; length++) {
      for (const end of ['word', 'C++', '3.14', "Ann's", 'a. b']) {
        const text = ' '.repeat(length) + end;
        expect(fed(standard, text)).toBe(placed(standard.tokens(text)));
      }
    }
  });

  it('reads composed and decomposed text alike', () => {
    for (const [first, last] of [
      [0xc0, 0x24f],
      [0x386, 0x4ff],
      [0x1e00, 0x1fbc],
      [0x3041, 0x3096],
      [0xac00, 0xad00],
    ]) {
      for (let code = first; code <= last; code++) {
        const text = `x${String.fromCodePoint(code)}y`;
        expect(placed(standard.tokens(text.normalize('NFD'))), text).toBe(placed(standard.tokens(text)));
      }
    }
  });

  it('unpacks no table for ASCII, and asks Node nothing about other text', async () => {
    vi.resetModules();
    const zlib = await import('node:zlib');
    const unpack = vi.fn(zlib.brotliDecompressSync);
    vi.doMock('node:zlib', () => ({ brotliDecompressSync: unpack }));
    const fresh = (await import('./support.js')).analyzerOf('standard');
    vi.doUnmock('node:zlib');
    expect(fed(fresh, "Ann's C++ 3.14")).toBe('ann@0 c++@1 3.14@2');
    expect(unpack).not.toHaveBeenCalled();

    const spies = ['normalize', 'toLowerCase', 'toUpperCase'].map((name) => vi.spyOn(String.prototype, name));
    // The last word is in Garay, a script of Unicode 16, the version of the tables. The one before it is from 17.
    const tokens = fresh.tokens('ÉTÉ \u{16ea0} \u{10d50}\u{10d51}');
    const asked = spies.flatMap((spy) => spy.mock.contexts.map(String));
    vi.restoreAllMocks();
    expect(placed(tokens)).toBe('ete@0 \u{10d70}\u{10d71}@1');
    expect(asked.filter((text) => /[^\0-\x7f]/.test(text))).toEqual([]);
    expect(unpack).toHaveBeenCalled();
  });
});

// Unicode never changes the normal form of a character that it has assigned, so Node is a fair judge of old ones.
it('composes as String.normalize does', () => {
  const normalizer = new Normalizer();
  const random = seeded();
  const ranges = [
    [0x41, 0x7a],
    [0xc0, 0x17f],
    [0x300, 0x34e],
    [0x300, 0x34e],
    [0x1e00, 0x1f15],
    [0x915, 0x95f],
    [0x1100, 0x11c2],
    [0xac00, 0xac40],
    [0x3099, 0x30f4],
  ];
  for (let run = 0; run < runs(5000); run++) {
    const codes = random.list(5, () => random.between(...random.pick(ranges)));
    const expected = String.fromCodePoint(...codes).normalize('NFC');
    expect(String.fromCodePoint(...normalizer.compose(codes)), `CALLA_SEED=${SEED} ${codes}`).toBe(expected);
  }
});
