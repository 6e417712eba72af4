import { describe, expect, test } from 'vitest';
import { AS_TYPED, catalogueOf } from './ask.js';

/** Each row is what was typed, the texts that it finds as typed, and some that it does not find. */
function findsAsTyped(rows, schemaOf = () => undefined) {
  test.each(rows)('%j finds %j', async (q, right, wrong, ...rest) => {
    const { found, read } = await catalogueOf([...right, ...wrong], schemaOf(...rest));
    expect([await found(q), await read(q)]).toEqual([right, AS_TYPED]);
  });
}

describe('other spaces, hyphens, stops and apostrophes', () => {
  findsAsTyped([
    ['otterbox', ['OtterBox', 'Otter Box', 'Otter-Box'], ['Box otter', 'Otter in a box']],
    ['lap top ', ['Laptop', 'laptops', 'Top of the lap'], ['Lap dog']],
    ['note boo', ['Notebook', 'Note books'], ['Notes']],
    ['ipad2', ['iPad 2', 'iPad2', 'i-Pad 2'], ['iPad 3']],
    ['rtx 4070 ti', ['RTX4070Ti', 'RTX 4070Ti', 'RTX-4070 Ti'], ['RTX 4080 Ti']],
    ['rtx4070ti', ['RTX 4070 Ti', 'RTX4070 Ti'], ['RTX 40 70 Ti']],
    ['nasa ', ['N.A.S.A.', 'NASA'], ['Nasal spray']],
    ['f.b.i.', ['FBI files', 'The F.B.I.'], ['FBX']],
    ['rocknroll', ["Rock 'n' Roll", 'Rock-n-roll'], ['Rock roll']],
    ['dont ', ["Don't Look Up", 'Don’t look', 'dont look'], ['Donut']],
    ["d'arcy", ['Darcy', 'D’Arcy'], ['Marcy']],
    ['at&t', ['AT&T', 'ATT'], ['Cat']],
    ['snake_case', ['snake case', 'snake_case', 'SnakeCase'], ['snake']],
  ]);
});

describe('nothing but quotes is syntax', () => {
  findsAsTyped([
    ['push --force', ['git push --force', 'Force and push'], ['Push']],
    ['frost -5 ', ['Frost at -5'], ['Frost', 'Frost at 6']],
    ['drive c: ', ['Drive C: is full'], ['Drive D:']],
    ['50% off', ['50% off'], ['60% off']],
    ['text:oak', ['Oak text'], ['Oak']],
    ['oak OR pine', ['Oak and pine'], ['Oak', 'Pine']],
    ['oak* ', ['Oak'], ['Oakland']],
    ['c++', ['C++ primer'], ['C primer', 'C# primer']],
    ['❤️', ['I ❤️ NY'], ['I 🍕 NY']],
    ['27" screen 4" stand', ['Stand of 4 for a screen of 27'], ['Screen']],
  ]);

  findsAsTyped(
    ['""', '“”', '„“', '«»', '»«', '‹›', '‘’', "''", '「」', '『』', '＂＂'].map(([open, close]) => [
      `dry ${open}red wine${close}`,
      ['Red wine, dry'],
      ['Dry wine, red', 'Dry red wines', 'Dry redwine'],
    ]),
  );

  findsAsTyped([
    ['"red wine', ['Red wine', 'Wine, red'], ['Red']],
    ["'it's over'", ["It's over"], ["Over, it's"]],
    ['"the end"', ['The end'], ['End of the day']],
  ]);
});

describe('numbers', () => {
  findsAsTyped([
    ['25,000 ', ['25,000', '25000', '25.000', '25 000'], ['25 of 1,000', '250,000', '25']],
    ['25000 ', ['25,000', '25000', '25.000', '25 000'], ['2,5000', '250 00']],
    ['25 000 km', ['25000km', '25,000km', '25,000 km'], ['25 km']],
    ['5,000mah', ['5000 mAh', '5,000 mAh', '5000mAh'], ['500 mAh']],
    ['1,299.99', ['1299.99', '1,299.99'], ['129999']],
    ['1,00,000 ', ['1,00,000', '100,000', '100000'], ['10,000']],
    ['3.5mm', ['3.5 mm', '3.5mm'], ['35mm', '35 mm']],
    ['35 ', ['35'], ['3.5', '3 5', '350']],
    ['๓.๕ ', ['๓.๕', '3.5'], ['๕ ๓', '๓๕']],
    ['ปี๒๕๖๗ ', ['ปี ๒๕๖๗', 'ปี 2567'], ['ปี ๒๕๖๘']],
    ['រុន x២ ', ['រុន X២', 'រុន X2'], ['រុន X៣']],
  ]);

  const FILMS = [
    { name: 'old', title: 'Dune', budget: 40_000, rating: 6.5, cold: -5, released: '1984-12-14' },
    { name: 'new', title: 'Dune', budget: 7, rating: 8, cold: 3, released: '2020-12-31T23:30:00Z' },
  ];

  test.each([
    ['dune 40000', 'old'],
    ['dune 40,000', 'old'],
    ['dune 40.000', 'old'],
    ['dune 6.5', 'old'],
    ['dune -5', 'old'],
    ['dune-3', 'new'],
    ['1984 dune', 'old'],
    ['dune ٢٠٢٠', 'new'],
    ['dune ２０２０', 'new'],
  ])('%j is the value of a field, or the year of a date', async (q, name) => {
    expect(await (await catalogueOf(FILMS)).found(q, { words: 'all' })).toEqual([name]);
  });

  test('a code, a part of a value or a field outside `searchFields` is not', async () => {
    const { found } = await catalogueOf(FILMS);
    for (const q of ['007', '198', '5', '40']) expect(await found(q), q).toEqual([]);
    expect(await found('1984', { searchFields: ['title'] })).toEqual([]);
    expect(await found('1984', { searchFields: ['title', 'released'] })).toEqual(['old']);
  });

  test('a year is that of the request’s time zone', async () => {
    expect(await (await catalogueOf(FILMS)).found('2021', { timeZone: 'Asia/Tokyo' })).toEqual(['new']);
  });

  test.each(['24700', '24,700', 'pump24700', 'pamp24700'])('%j has no typo in its digits', async (q) => {
    const { found } = await catalogueOf(['24500', '24,500', 'pump24500', 'pump 2470']);
    expect(await found(q)).toEqual([]);
  });
});

describe('stop words', () => {
  findsAsTyped([
    ['the oak desk', ['Oak desk', 'The oak desk'], ['The oak']],
    ['a-frame', ['A-frame tent', 'Aframe'], ['Frame']],
    ['plug-in ', ['Plug-in', 'Plugin'], ['Plug']],
    ['it ', ['It', 'It follows'], ['Item']],
    ['to be or not ', ['Not to be, or?'], ['To be']],
  ]);
});

describe('languages', () => {
  findsAsTyped(
    [
      ['running shoe ', ['Run in shoes', 'Running shoe'], ['Rung shoe'], 'english'],
      ['die lampe ', ['Lampen', 'Schreibtischlampe', 'Lampenschirm'], ['Die Rampe'], 'german'],
      ['arbeit zimmer ', ['Arbeitszimmer'], ['Kinderzimmer'], 'german'],
      ['haeuser ', ['Häuser', 'Haus'], ['Maus'], 'german'],
      ['fiets ', ['Kinderfiets', 'Fietsen'], ['Niets'], 'dutch'],
      ['les chevaux ', ['Un cheval', 'Chevaux'], ['Les cheveux'], 'french'],
      ["dell'arte ", ["L'arte", 'Arte moderna'], ['Della parte'], 'italian'],
      ['las canciones ', ['Canción', 'Canciones'], ['Las naciones'], 'spanish'],
      ['и книги ', ['Книга', 'О книгах'], ['И книзу'], 'russian'],
      ['kitaplar ', ['Kitap', 'Kitaplar'], ['Hitap'], 'turkish'],
    ],
    (language) => ({ language }),
  );

  findsAsTyped([
    ['らーめん', ['ラーメン屋', 'らーめん'], ['そば']],
    ['图书馆 北京', ['北京大学图书馆'], ['北京书店']],
    ['iphone手机', ['iPhone 手机壳'], ['手机']],
    ['부사', ['부산 여행'], ['부천']],
    ['ไทย', ['ประเทศไทย'], ['ประเทศลาว']],
    ['ελλαδα', ['Ελλάδα'], ['Ελβετία']],
    ['strasse', ['Straße', 'STRASSE'], ['Trasse']],
    ['۱۴۰۳', ['1403', '١٤٠٣'], ['1402']],
  ]);

  findsAsTyped(
    [
      ['tv stand', ['Television stand', 'Stand for televisions', 'TV stand'], ['Radio stand']],
      ['sofa bed cover', ['Futon cover', 'Sofa bed cover'], ['Sofa cover']],
      ['futon ', ['Sofa bed', 'Futon'], ['Bed and sofa']],
    ],
    () => ({ synonyms: ['tv, television', 'futon, sofa bed'] }),
  );
});

describe('analyzers', () => {
  const ANALYZERS = {
    grams: { filters: ['lowercase', { type: 'ngrams', min: 3, max: 4 }] },
    openings: { filters: ['lowercase', { type: 'edgeNgrams', min: 2, max: 10 }] },
    markup: { charFilters: ['html'], filters: ['lowercase', 'foldAccents'] },
  };
  const schemaOf = (analyzer) => ({ analyzer, analyzers: ANALYZERS });

  describe.each(['standard', 'english', 'french', 'whitespace', ...Object.keys(ANALYZERS)])('%s', (analyzer) => {
    findsAsTyped(
      [
        ['shoes running', ['Running Shoes'], ['Running shirt']],
        ['runni', ['Running'], ['Sunny']],
        ['spiderman ', ['Spider-Man', 'Spider Man', 'Spiderman'], ['Man']],
        ['spider man ', ['Spider-Man', 'Spiderman'], ['Spider']],
        ['car red ', ['Red car'], ['Car', 'Cars']],
        ['bar ri', ['Bar rice'], ['Bar']],
        ['kx200', ['Phone KX-200'], ['Phone KX-300']],
        ['iphone', ['iPhone'], ['Phone']],
        ['10000 ', ['10,000 steps'], ['1,000 steps']],
      ],
      () => schemaOf(analyzer),
    );
  });

  findsAsTyped(
    [
      ['earc', ['Search'], ['Earth'], 'grams'],
      ['cafe creme', ['<p>Caf&eacute; <b>cr</b>ème</p>'], ['<cafe>Crème</cafe>'], 'markup'],
      ['new yo', ['New York', 'new-york'], ['York'], 'keyword'],
      ['ab12x ', ['AB-12x', 'ab 12 X'], ['AB-1-2x', 'AB-12xl'], 'keyword'],
      ['c++/cli ', ['C++/CLI'], ['C++'], 'whitespace'],
    ],
    schemaOf,
  );

  test.each([
    ['standard', 'Crème brûlée', 'brulle ', 'brûlée'],
    ['english', 'Running', 'runing ', 'running'],
    ['german', 'Bäckereien', 'backerieen ', 'bäckereien'],
    ['whitespace', 'Running', 'runing ', 'running'],
    ['openings', 'Router', 'rooter ', 'router'],
    ['markup', '<b>cr</b>ème', 'crene ', 'creme'],
  ])('under %s, a typo of %j is corrected to a word', async (analyzer, text, q, to) => {
    const { found, read } = await catalogueOf([text, 'Other'], schemaOf(analyzer));
    expect([await found(q), (await read(q)).corrected]).toEqual([[text], [{ from: q.trim(), to }]]);
  });
});

describe('fields', () => {
  const SCHEMA = {
    defaultFields: ['name', 'tags', 'code', 'notes'],
    fields: {
      name: { type: 'text' },
      tags: { type: 'text' },
      code: { type: 'keyword' },
      notes: { type: 'text', stored: false },
      brand: { type: 'text' },
      all: { type: 'text', from: ['name', 'notes', 'brand'] },
    },
  };
  const ITEMS = [
    { name: 'Oak desk', tags: ['red box', 'wine rack'], code: 'AB-12/x', notes: 'Secret drawer', brand: 'Nordic' },
    { name: 'Pine desk', tags: ['red wine'], code: 'Out of Stock', notes: 'Plain', brand: 'Acme' },
  ];

  test('each word may be in any default field, and in no other', async () => {
    const { found } = await catalogueOf(ITEMS, SCHEMA);
    const all = { words: 'all' };
    expect(await found('drawer rack ab-12/x desk', all)).toEqual(['Oak desk']);
    expect(await found('out of stock desk', all)).toEqual(['Pine desk']);
    expect(await found('nordic desk', all)).toEqual([]);
    expect(await found('nordic drawer', { ...all, searchFields: ['all'] })).toEqual(['Oak desk']);
  });

  test('neither a phrase nor a split word runs from one value into the next', async () => {
    const { found } = await catalogueOf(ITEMS, SCHEMA);
    expect([await found('"box wine"'), await found('boxwine'), await found('winerack')]).toEqual([
      [],
      [],
      ['Oak desk'],
    ]);
  });

  test.each([undefined, ['all']])('a field that is not stored is read as others are, in %j', async (searchFields) => {
    const { read } = await catalogueOf(ITEMS, SCHEMA);
    expect(await read('lovely secrat desk', { searchFields })).toEqual({
      corrected: [{ from: 'secrat', to: 'secret' }],
      dropped: ['lovely'],
    });
  });
});

describe('scripts without spaces are cut where the analyzers cut them', () => {
  findsAsTyped([
    ['ꆈꌠabc', ['abc ꆈꌠꁱꂷ'], ['abc ꌠꆈ']],
    ['ᥖᥭᥰabc', ['abc ᥖᥭᥰᥖᥬᥳ'], ['abc ᥰᥭᥖ']],
    ['𑜒𑜑abc', ['abc 𑜒𑜑𑜀'], ['abc 𑜑𑜒']],
    ['𗼇𗟲abc', ['abc 𗼇𗟲'], ['abc 𗼇']],
    ['𛅰𛅱abc', ['abc 𛅰𛅱'], ['abc 𛅰']],
  ]);
});
