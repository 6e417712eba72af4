import { createRequire } from 'node:module';
import type { Match } from '../LinearPattern.js';
import type { FilteredText } from '../stages.js';
import { applyEdits } from './replaceText.js';

/** Tags that may stand inside a word. Any other ends a paragraph. */
const INLINE =
  /^(a|abbr|b|bd[io]|big|cite|code|del|dfn|em|font|i|ins|kbd|mark|q|s|samp|small|span|strike|strong|su[bp]|time|tt|u|var|wbr)$/;

let entities: typeof import('entities/decode') | undefined;

/** Drops tags, comments, scripts and styles, and decodes entities. A `<` that opens no tag stays. */
export function stripHtml(html: string): FilteredText {
  const edits: Match[] = [];
  const markup = /<!--|<[!?]|<\/?([a-z][a-z\d:-]*)(?=[\s/>])|&#?[a-z\d]{1,32};?/gi;
  const lastBracket = html.lastIndexOf('>');
  for (let found = markup.exec(html); found !== null; found = markup.exec(html)) {
    const start = found.index;
    const [opening, tag = ''] = found;
    if (opening[0] === '&') {
      entities ??= createRequire(import.meta.url)('entities/decode');
      const text = entities?.decodeHTML(opening) ?? opening;
      if (text !== opening) edits.push({ start, end: markup.lastIndex, text });
    } else if (start < lastBracket) {
      const name = tag.toLowerCase();
      let end = opening === '<!--' ? after(/-->/g, html, start + 2) : tagEnd(html, markup.lastIndex);
      if (/^<(script|style)$/i.test(opening)) end = after(new RegExp(`</${name}\\s*>`, 'gi'), html, end);
      edits.push({ start, end, text: name === '' || INLINE.test(name) ? '' : name === 'br' ? '\n' : '\n\n' });
      markup.lastIndex = end;
    }
  }
  return applyEdits(html, edits);
}

/** Where the next match ends. What is never closed runs to the end, as it does in a browser. */
function after(pattern: RegExp, html: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(html) ? pattern.lastIndex : html.length;
}

/** A `>` in a quoted value does not close the tag. */
function tagEnd(html: string, from: number): number {
  const stop = />|=\s*(["'])/g;
  stop.lastIndex = from;
  for (let found = stop.exec(html); found !== null; found = stop.exec(html)) {
    if (found[1] === undefined) return stop.lastIndex;
    stop.lastIndex = html.indexOf(found[1], stop.lastIndex) + 1 || html.length;
  }
  return html.length;
}
