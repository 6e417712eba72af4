import type { Fragment } from './bestFragments.js';

export interface FragmentPart {
  text: string;
  marked: boolean;
}

const ENTITIES = new Map(Object.entries({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }));
const CHARACTERS = new Map(Array.from(ENTITIES, ([character, entity]) => [entity, character]));

/** A fragment as escaped HTML. Marks that overlap or touch become one `<mark>`. */
export function fragmentHtml({ value: { text, marks }, start, end }: Fragment): string {
  const escaped = (from: number, to: number): string =>
    text.slice(from, to).replace(/[&<>"']/g, (character) => ENTITIES.get(character) as string);
  let html = '';
  let at = start;
  for (let i = 0; i < marks.length && marks[i].start < end; ) {
    const from = Math.max(at, marks[i].start);
    let to = marks[i++].end;
    while (i < marks.length && marks[i].start <= to) to = Math.max(to, marks[i++].end);
    to = Math.min(to, end);
    if (to <= from) continue;
    html += `${escaped(at, from)}<mark>${escaped(from, to)}</mark>`;
    at = to;
  }
  return html + escaped(at, end);
}

/** A highlight as plain text again, for a terminal or anything else that does not take HTML. */
export function fragmentParts(html: string): FragmentPart[] {
  return html
    .split(/<\/?mark>/)
    .map((part, i) => ({
      text: part.replace(/&#?\w+;/g, (entity) => CHARACTERS.get(entity) ?? entity),
      marked: i % 2 === 1,
    }))
    .filter(({ text }) => text !== '');
}
