import type { Token } from '../analysis/Token.js';
import { ownCopy } from '../memory/weigh.js';
import type { Steps } from '../search/runInSlices.js';
import type { Fragment } from './bestFragments.js';

export interface FragmentPart {
  text: string;
  marked: boolean;
}

const EDGES_PER_STEP = 4096;
const ENTITIES = new Map(Object.entries({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }));
const CHARACTERS = new Map(Array.from(ENTITIES, ([character, entity]) => [entity, character]));

/** A fragment as escaped HTML. Marks that overlap or touch become one `<mark>`. */
export function* fragmentHtml({ value: { text, marks }, start, end }: Fragment): Steps<string> {
  const escaped = (from: number, to: number): string =>
    text.slice(from, to).replace(/[&<>"']/g, (character) => ENTITIES.get(character) as string);
  let html = '';
  let at = start;
  const edges = edgesOf(marks);
  let i = 0;
  for (let high = edges.length; i < high; ) {
    const middle = (i + high) >> 1;
    if (edges[middle] <= start) i = middle + 1;
    else high = middle;
  }
  for (i -= i % 2; i < edges.length && edges[i] < end; i += 2) {
    const [from, to] = [Math.max(at, edges[i]), Math.min(end, edges[i + 1])];
    if (to <= from) continue;
    html += `${escaped(at, from)}<mark>${escaped(from, to)}</mark>`;
    at = to;
    if (i % EDGES_PER_STEP === EDGES_PER_STEP - 2) yield;
  }
  return ownCopy(html + escaped(at, end));
}

const edgesByMarks = new WeakMap<Token[], number[]>();

/** Where the marked stretches start and end, rising. It is worked out once for all the fragments of a value. */
function edgesOf(marks: Token[]): number[] {
  let edges = edgesByMarks.get(marks);
  if (edges !== undefined) return edges;
  edges = [];
  for (const { start, end } of marks) {
    const last = edges.length - 1;
    if (last > 0 && start <= edges[last]) edges[last] = Math.max(edges[last], end);
    else edges.push(start, end);
  }
  edgesByMarks.set(marks, edges);
  return edges;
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
