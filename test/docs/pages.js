import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { marked } from 'marked';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The manual's pages, by their paths from the root. */
export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];

/** A page's Markdown tokens of these types, at any depth and in order. */
export function tokensOf(page, ...types) {
  const tokens = [];
  marked.walkTokens(marked.lexer(readFileSync(join(ROOT, page), 'utf8')), (token) => {
    if (types.includes(token.type)) tokens.push(token);
  });
  return tokens;
}

/** A page's fenced blocks. `skip` after the language marks one that cannot run in a test, such as an install. */
export function blocksOf(page) {
  return tokensOf(page, 'code').map(({ lang = '', text }) => {
    const [language, ...words] = lang.split(' ');
    return { language, skip: words.includes('skip'), text };
  });
}
