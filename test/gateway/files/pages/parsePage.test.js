import { expect, test } from 'vitest';
import { pageDocuments } from '../../../../gateway/files/pages/pageDocuments.js';
import { parsePage } from '../../../../gateway/files/pages/parsePage.js';
import { runs, SEED, seeded } from '../../../support/seed.js';

const textOf = (html) =>
  parsePage(html)
    .sections.map(({ content }) => content)
    .join('|');

test('a page is its title, its opening, and a section for each heading', () => {
  const page = parsePage(
    '<title>Tea | Shop</title><h1>Tea</h1>Leaves.<h2 id="green">Green</h2><p>Steamed.<h3>Sencha</h3>Grassy.',
  );
  expect(page.title).toBe('Tea');
  expect(page.sections).toEqual([
    { content: 'Leaves.' },
    { heading: 'Green', anchor: 'green', content: 'Steamed.' },
    { heading: 'Sencha', content: 'Grassy.' },
  ]);
});

test.each([
  ['its own id', '<h2 id="x">Use</h2>'],
  ['an id inside it', '<h2><span id="x">Use</span></h2>'],
  ['a named anchor inside it', '<h2><a name="x"></a>Use</h2>'],
  ['a named anchor before it', '<p><a name="x"></a></p>\n<h2>Use</h2>'],
  ['its section, with a link after it', '<section id="x">\n<h2>Use<a class="headerlink" href="#x">¶</a></h2>'],
  ['a hidden link inside it', '<h2><a id="x" aria-hidden="true" href="#x">link</a>Use</h2>'],
  ['its own id, with a sign after it', '<div id="wrapper"><h2 id="x">Use <a href="#x">#</a></h2>'],
])("a heading's anchor comes from %s", (_, html) => {
  expect(parsePage(`${html}Text`).sections).toEqual([{ heading: 'Use', anchor: 'x', content: 'Text' }]);
});

test('a heading takes no id that other text has followed, and keeps a sign that is part of its name', () => {
  expect(parsePage('<div id="x">Before<h2>C#</h2>').sections[1]).toEqual({ heading: 'C#', content: '' });
});

test.each([
  ['<title>Tea | Shop</title><p>Text', 'Tea | Shop'],
  ['<title>Tea | Shop</title><meta property="og:title" content="Tea">', 'Tea'],
  ['<title>Shop: Tea</title><header><h1>Shop</h1></header><h1>Tea</h1>', 'Tea'],
  ['<title>Tea | Shop</title><h1>Shop</h1><h1>Tea</h1>', 'Tea'],
  ['<title>Shop: Tea</title><h1>Shop</h1><h1>Tea</h1>Text', 'Tea'],
  ['<title>Shop » Tea</title><h1>Shop</h1><h1>Tea</h1>Text', 'Tea'],
  ['<title>Tea — Shop</title><h1>Tea</h1>Text<h1>Cups</h1>Text', 'Tea'],
  ['<title>Tea cups</title><h1>Tea</h1>Text<h1>Cups</h1>Text', 'Tea cups'],
  ['<title>Brewing</title><h1>1. Overview</h1>Text', 'Brewing'],
  ['<h1>Tea</h1>Text<h1>Cups</h1>Text', 'Tea'],
  ['<title></title><h2>Tea</h2><h3>Cups</h3>Text', 'Tea'],
  ['<title></title>Text<h2>See also</h2>Text', undefined],
  ['<title>Shop</title><svg><title>Logo</title></svg><h1>Tea</h1>Text<h2>Shop hours</h2>', 'Tea'],
])('the title of %s is %s', (html, title) => {
  expect(parsePage(html).title).toBe(title);
});

test('where each chapter has an h1, the first is a section like the others', () => {
  expect(parsePage('<title>Brewing</title><h1 id="a">Water</h1>Soft.<h1 id="b">Leaves</h1>Loose.')).toMatchObject({
    title: 'Brewing',
    sections: [
      { heading: 'Water', anchor: 'a', content: 'Soft.' },
      { heading: 'Leaves', anchor: 'b', content: 'Loose.' },
    ],
  });
});

test('a term with an id is a section, and the text after its list goes back to where it was', () => {
  const html = `<section id="module-tea"><span id="about"></span><h1>Tea</h1>Before.
    <dl><dt id="tea.Pot">class tea.Pot<a class="viewcode-link">[source]</a><a class="headerlink">¶</a><dd>Holds.
      <dl><dt id="tea.Pot.fill">fill()</dt><dt id="c.pot_fill">int pot_fill()</dt><dd>Adds water.</dd></dl>
      <dl><dt>Since<dd>1.0</dl> Breaks.</dl>
    <dl><dt><a name="term-cosy"></a>cosy<dd>A hat.</dl>
    After.<dl><dt id="note">[1]<dd>A footnote.</dl>`;
  expect(parsePage(html).sections).toEqual([
    { entry: 'tea', content: 'Before. After. [1] A footnote.' },
    { heading: 'class tea.Pot', anchor: 'tea.Pot', entry: 'tea.Pot', content: 'Holds. Since 1.0 Breaks.' },
    { heading: 'fill()', anchor: 'tea.Pot.fill', entry: 'tea.Pot.fill', content: 'Adds water.' },
    { heading: 'int pot_fill()', anchor: 'c.pot_fill', entry: 'pot_fill', content: 'Adds water.' },
    { heading: 'cosy', anchor: 'term-cosy', content: 'A hat.' },
  ]);
});

test('a heading that is closed by the wrong tag does not take the rest of the page', () => {
  expect(parsePage('<h2>Use</h1><p id="x">Text').sections).toEqual([{ heading: 'Use', content: 'Text' }]);
});

test.each([
  ['words across inline tags', '<b>un</b>usual<wbr>ly', 'unusually'],
  ['blocks, cells and breaks', '<p>a</p><p>b<br>c<table><tr><td>d<td>e</table>', 'a b c d e'],
  ['entities and soft hyphens', 'caf&eacute;&nbsp;&amp; &lt;b&gt; &#x1F600; hy&shy;phen', 'café & <b> 😀 hyphen'],
  ['pictures', 'a<img alt="red fox">b', 'a red fox b'],
  [
    'code that is not text',
    'a <script>if (1 < 2) b()</script><style>c {}</style><!-- d --><template>e</template>',
    'a',
  ],
  ['what is around the content', '<header>a</header><nav>b</nav><p>c</p><aside>d</aside><footer>e</footer>', 'c'],
  ["an article's own header and notes", '<article><header>a</header>b<aside>c</aside></article>', 'a b c'],
  ['a main element', '<div>a</div><main>b<nav>c</nav></main><div>d</div>', 'b'],
  ['marked parts', '<main>a<p data-calla-body>b<i data-calla-ignore>c</i></p><p data-calla-body>d</p></main>', 'b d'],
  ['what a site keeps from search', '<div class=nosearch>a</div>b<div id="footer">c</div>', 'b'],
  ['contents and indexes', '<body class="toc"><div class="toc">a</div>b<table class="x indextable"><td>c</table>', 'b'],
  ['hidden parts and tabs', '<p hidden>a</p><p hidden role="tabpanel">b</p>', 'b'],
])('reads %s as a visitor would', (_, html, text) => {
  expect(textOf(html)).toBe(text);
});

test(`any soup of tags gives unique ids, and loses no word that is shown (CALLA_SEED=${SEED})`, () => {
  const random = seeded();
  const tags = ['h2', 'h3', 'p', 'div', 'b', 'a', 'section', 'li', 'td', 'br', 'time'];
  for (let run = 0; run < runs(300); run++) {
    const words = [];
    const pieces = random.list(random.between(1, 40), (i) => {
      if (random.chance(0.3)) return ` ${words[words.push(`w${i}`) - 1]} `;
      return random.chance(0.4)
        ? `</${random.pick(tags)}>`
        : `<${random.pick(tags)} id="${random.pick(['', 'x', 'x 2', '\ud800'])}">`;
    });
    const html = pieces.join('');
    const documents = pageDocuments({ address: '/', ...parsePage(html) });
    const found = documents.flatMap(({ heading = '', content = '' }) => `${heading} ${content}`.match(/w\d+/g) ?? []);
    expect(found, html).toEqual(words);
    expect(new Set(documents.map(({ id }) => id)).size, html).toBe(documents.length);
  }
});
