import { describe, expect, it } from 'vitest';
import { analyzerOf, placed, terms } from './support.js';

const filtered = (filter, text) => placed(analyzerOf({ tokenizer: 'whitespace', filters: [filter] }).tokens(text));

describe('analyzers', () => {
  it.each([
    ['keyword', ' New York ', [' New York ']],
    ['keyword', '', []],
    ['simple', 'R2-D2 naïve', ['r', 'd', 'naïve']],
    ['whitespace', ' a-b\tC\u00a0d ', ['a-b', 'C', 'd']],
    ['english', "The runners' cafés are running", ['runner', 'cafe', 'run']],
    ['french', 'Chevaux aimées', ['cheval', 'aim']],
    ['german', 'Häuser Haus', ['haus', 'haus']],
    ['spanish', 'canciones', ['cancion']],
    ['russian', 'Книгами', ['книг']],
    ['names', 'Visitors to New York City go by Tram', ['visitors', 'New York City', 'Tram']],
    [
      'potentialBigram',
      'Cold rain hit Paris and old stone walls',
      ['cold rain', 'rain hit', 'old stone', 'stone walls'],
    ],
    [{ type: 'bigram', bigrams: ['stone walls'] }, 'Old stone walls of stone', ['old', 'stone walls', 'stone']],
    [{ type: 'english', charFilters: ['html'] }, '<p>The cats</p>', ['cat']],
  ])('%j reads %j', (analyzer, text, expected) => expect(terms(analyzer, text)).toEqual(expected));

  it('leaves a gap for each stop word', () => {
    expect(placed(analyzerOf('english').tokens('the king of the hill'))).toBe('king@1 hill@4');
  });
});

describe('tokenizers', () => {
  it.each([
    [{ type: 'regexp', pattern: '\\d+' }, '🚀a12 b3', ['12', '3']],
    [{ type: 'regexp', pattern: '\\s*,\\s*', gaps: true }, ',a b , c,,d', ['a b', 'c', 'd']],
    [{ type: 'regexp', pattern: '', gaps: true }, 'a🚀b', ['a', '🚀', 'b']],
    [{ type: 'regexp', pattern: '(a+)+$' }, `${'a'.repeat(200)}!`, []],
    ['paragraph', ' One. Still\none.\nTwo?"  \r\nThree\n \nFour ', ['One. Still\none.', 'Two?"', 'Three', 'Four']],
    ['word', 'In New York City, Ann Lee’s dog', ['In', 'New York City', 'Ann Lee', 'dog']],
    ['word', "Ann's Dog. Paris\nRome", ['Ann', 'Dog', 'Paris', 'Rome']],
    [{ type: 'word', compoundNames: false }, 'New York City', ['New', 'York', 'City']],
    [
      'word',
      "mail a.b+c@mail.example.org. It's 3.14, don't pay 5.",
      ['mail', 'a.b+c@mail.example.org', "It's", '3.14', "don't", 'pay', '5'],
    ],
  ])('%j splits %j', (tokenizer, text, expected) => expect(terms({ tokenizer }, text)).toEqual(expected));
});

describe('filters', () => {
  it.each([
    ['lowercase', 'ÉCOLE Ab', 'école@0 ab@1'],
    ['foldAccents', 'École Łódź', 'Ecole@0 Lodz@1'],
    ['pass', 'A b', 'A@0 b@1'],
    ['positionalLowercase', 'Cold Rain', 'cold@0 Rain@1'],
    ['positionalLowercase', 'NASA', 'NASA@0'],
    ['positionalLowercase', 'McCoy', 'McCoy@0'],
    [{ type: 'positionalLowercase', position: 1 }, 'Cold Rain', 'Cold@0 rain@1'],
    [{ type: 'stop', words: ['Über'], minLength: 2 }, 'the über 𠮷 ox', 'the@0 ox@3'],
    [{ type: 'substitute', pattern: '(\\w+)-(?P<b>\\w+)', replacement: '$<b>$$$1' }, 'a-b c', 'b$a@0 c@1'],
    [{ type: 'substitute', pattern: '\\d', replacement: '' }, 'a1 22 b', 'a@0 b@2'],
    [{ type: 'bigrams', bigrams: ['a bigram'] }, 'is a bigram a word', 'is@0 a bigram@1 a@3 word@4'],
    [{ type: 'potentialBigrams', keepWords: true }, 'red fox of Rome', 'red@0 red fox@0 fox@1 of@2 Rome@3'],
    [{ type: 'stem', language: 'porter' }, 'generously', 'gener@0'],
    [{ type: 'length', min: 2, max: 3 }, 'a 🚀🚀🚀 abcd ab', '🚀🚀🚀@1 ab@3'],
    [{ type: 'ngrams', min: 2, max: 3 }, 'abcd x ef', 'ab@0 abc@0 bc@1 bcd@1 cd@2 x@4 ef@6'],
    [{ type: 'edgeNgrams', min: 2, max: 3 }, 'abcd x 🚀🚀', 'ab@0 abc@0 x@1 🚀🚀@2'],
    ['camelCase', 'parseHTTPResponse2_ok next', 'parse@0 HTTP@1 Response@2 2@3 _@4 ok@5 next@6'],
    ['camelCase', 'AString éÉcoleXML--99', 'A@0 String@1 é@2 École@3 XML@4 --@5 99@6'],
  ])('%j turns %j into %j', (filter, text, expected) => expect(filtered(filter, text)).toBe(expected));

  it('gives each camel-case part its own offsets', () => {
    const tokens = analyzerOf({ tokenizer: 'whitespace', filters: ['camelCase', 'lowercase'] }).tokens(' getURL');
    expect(tokens[1]).toEqual({ term: 'url', position: 1, start: 4, end: 7 });
  });

  it('looks only for the longest n-grams of a query', () => {
    const query = (filter, text) => placed(analyzerOf({ filters: [filter] }).readings(text)[0]);
    expect(query({ type: 'ngrams', min: 2, max: 3 }, 'abcd x ef')).toBe('abc@0 bcd@1 x@4 ef@6');
    expect(query({ type: 'edgeNgrams', max: 4 }, 'sea searching')).toBe('sea@0 sear@1');
  });
});

describe('character filters', () => {
  const html = { charFilters: ['html'], tokenizer: 'whitespace' };

  it.each([
    ['<p>one</p><p>t<b>w</b>o<br/>three</p>', 'one two three'],
    ['<!DOCTYPE html><a title="a > b" href=\'>\'>link</a><!-- <p>no</p> -->', 'link'],
    ['a<script>if (a<b) "</p>"</SCRIPT>b<style>p{}</style>', 'a b'],
    ['caf&eacute; &lt;b&gt; &#x1F680; AT&T &nosuch; a&nbsp;b', 'café <b> 🚀 AT&T &nosuch; a b'],
    ['1 < 2 and 3 > 2, x<y', '1 < 2 and 3 > 2, x<y'],
  ])('strips %s', (text, expected) => expect(terms(html, text).join(' ')).toBe(expected));

  it('points into the text as it was before all of them', () => {
    const text = '<i>caf&eacute;</i> &amp; <b>tea</b>';
    const charFilters = ['html', { type: 'substitute', pattern: '&', replacement: 'and' }];
    const found = analyzerOf({ charFilters })
      .tokens(text)
      .map(({ term, start, end }) => [term, text.slice(start, end)]);
    expect(found).toEqual([
      ['café', 'caf&eacute;'],
      ['and', '&amp;'],
      ['tea', 'tea'],
    ]);
  });
});

describe('synonyms', () => {
  const synonyms = [
    'tv, television',
    ['NYC', 'New York City'],
    'new york => gotham',
    'pet => cat, dog',
    'uk, isle of britain',
  ];
  const analyzer = analyzerOf({ type: 'english', filters: [{ type: 'synonyms', synonyms }] });
  const readings = (text) => analyzer.readings(text).map(placed);

  it('leave the index alone', () => expect(placed(analyzer.tokens('TVs'))).toBe('tvs@0'));

  it('are analysed like the query', () => expect(readings('Televisions')).toEqual(['televis@0', 'tv@0']));

  it('may go one way', () => {
    expect(readings('pets')).toEqual(['pet@0', 'cat@0', 'dog@0']);
    expect(readings('cat')).toEqual(['cat@0']);
  });

  it('move the words that follow, and keep gaps', () => {
    expect(readings('nyc taxi')).toEqual(['nyc@0 taxi@1', 'new@0 york@1 citi@2 taxi@3']);
    expect(readings('uk map')).toEqual(['uk@0 map@1', 'isl@0 britain@2 map@3']);
  });

  it('prefer the longest rule, and combine', () => {
    expect(readings('new york city tv')).toEqual([
      'new@0 york@1 citi@2 tv@3',
      'nyc@0 tv@1',
      'new@0 york@1 citi@2 televis@3',
      'nyc@0 televis@1',
    ]);
  });

  it('may be very many, in one rule or after one word', () => {
    const words = Array.from({ length: 10_000 }, (_, i) => `w${i}`);
    const many = analyzerOf({
      filters: [{ type: 'synonyms', synonyms: [words, ...words.map((w) => `the ${w} => x`)] }],
    });
    expect(many.substitutes('w7 w7')).toHaveLength(words.length - 1);
    expect(many.readings('the w7').map(placed)).toEqual(['the@0 w7@1', 'x@0']);
  });

  it('can be had one by one, however many words have them', () => {
    expect(analyzer.substitutes('tv nyc pets '.repeat(40)).map(placed)).toEqual([
      'televis@0',
      'new@0 york@1 citi@2',
      'cat@0',
      'dog@0',
    ]);
  });

  it('say so when there are too many readings', () => {
    expect(() => readings('tv '.repeat(40))).toThrow(expect.objectContaining({ code: 'LIMIT' }));
  });
});
