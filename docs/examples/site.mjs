// Site search, with these docs as the site: renders them as HTML, indexes and bundles the pages, and previews it all.
// Usage: node docs/examples/site.mjs [FOLDER]. Without a folder it works in a temporary one.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Marked } from 'marked';

const DOCS = fileURLToPath(new URL('..', import.meta.url));
const CALLA = fileURLToPath(new URL('../../dist/gateway/cli/main.js', import.meta.url));
const TYPES = {
  reference: ['analysis', 'cli', 'graphql', 'lql', 'queries', 'schemas'],
  internals: ['architecture', 'benchmarks', 'file-format'],
};

const markdown = new Marked({
  walkTokens(token) {
    if (token.type === 'link') token.href = token.href.replace(/^([\w-]+)\.md\b/, '$1.html');
  },
  renderer: {
    heading({ tokens, depth, text }) {
      const id = text
        .toLowerCase()
        .replace(/[^\w\s-]/g, '')
        .replace(/\s/g, '-');
      return `<h${depth} id="${id}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
  },
});

function render(name) {
  const type = Object.keys(TYPES).find((each) => TYPES[each].includes(name)) ?? 'guide';
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="calla:type" content="${type}">
<title>${name} · Calla</title>
<style>body { max-width: 50rem; margin: 2rem auto; font: 16px/1.5 system-ui } img { max-width: 100% }</style>
<nav><a href="search.html">Search</a></nav>
<main>${markdown.parse(readFileSync(join(DOCS, `${name}.md`), 'utf8'))}</main>
</html>`;
}

const work = resolve(process.argv[2] ?? mkdtempSync(join(tmpdir(), 'calla-site-')));
const site = join(work, 'public');
mkdirSync(site, { recursive: true });
for (const file of readdirSync(DOCS)) {
  if (file.endsWith('.png')) cpSync(join(DOCS, file), join(site, file));
  else if (file.endsWith('.md')) writeFileSync(join(site, file.replace(/md$/, 'html')), render(file.slice(0, -3)));
}

const calla = (...args) =>
  execFileSync(process.execPath, [CALLA, '--data', 'data', ...args], { cwd: work, stdio: 'inherit' });
calla('index', 'docs', 'public', '--replace');
calla('bundle', 'docs', 'search', '--site');

process.argv[2] = site;
await import(pathToFileURL(join(work, 'search', 'preview.mjs')));
