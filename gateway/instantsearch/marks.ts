import { isNoValue, isWithin } from '../../engine/schema/dottedNames.js';
import { isRecord } from '../../grammar/Input.js';
import type { Location } from './Batch.js';
import type { Marked, SearchParameters } from './protocol.js';

type Span = Pick<Location, 'start' | 'end'>;
type Tree = Record<string, unknown>;

const SNIPPET_WORDS = 10;
const WORD = /[\p{L}\p{N}\p{M}]+/gu;
const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });

/** A hit's highlights and snippets. They are made from `locations`, since the widgets want text with their own tags. */
export function marksOf(document: Tree, locations: readonly Location[], params: SearchParameters) {
  const { attributesToHighlight = ['*'], attributesToSnippet = [] } = params;
  const covers = (attribute: string, name: string): boolean => attribute === '*' || isWithin(name, attribute);
  const snippets = attributesToSnippet.map((each) => each.split(/:(\d+)$/));
  return {
    _highlightResult: mapValues(document, locations, (name, text, spans) =>
      attributesToHighlight.some((attribute) => covers(attribute, name)) ? marked(text, spans, params) : undefined,
    ),
    _snippetResult: mapValues(document, locations, (name, text, spans) => {
      const asked = snippets.find(([attribute]) => covers(attribute, name));
      return asked && snippet(text, spans, Number(asked[1] ?? SNIPPET_WORDS), params);
    }),
  };
}

/** A facet's value, with the beginnings of its words that were typed. */
export function markedValue(value: string, typed: string, params: SearchParameters): string {
  const fold = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const prefixes = (fold(typed).match(WORD) ?? []).toSorted((a, b) => b.length - a.length);
  const spans = [...value.matchAll(WORD)].flatMap(({ 0: word, index: start }) => {
    const prefix = prefixes.find((each) => fold(word).startsWith(each));
    if (prefix === undefined) return [];
    let length = word.length;
    while (fold(word.slice(0, length - 1)).startsWith(prefix) && !/\p{M}/u.test(word[length - 1])) length--;
    return [{ start, end: start + length }];
  });
  return marked(value, spans, params).value;
}

/** The document with what `make` makes of each value. A dotted key is nested, as the widgets look it up. */
function mapValues(
  document: Tree,
  locations: readonly Location[],
  make: (name: string, text: string, spans: Span[]) => Marked | undefined,
): Tree {
  const counts = new Map<string, number>();

  function ofValue(value: unknown, name: string): unknown {
    if (Array.isArray(value)) {
      const items = value.map((item) => ofValue(item, name));
      return items.some(Boolean) ? items.map((item) => item ?? {}) : undefined;
    }
    const arrayIndex = counts.get(name) ?? 0;
    counts.set(name, arrayIndex + 1);
    if (isRecord(value)) return ofObject(value, `${name}.`);
    const spans = locations.filter((each) => each.field === name && each.arrayIndex === arrayIndex);
    return make(name, String(value ?? ''), spans);
  }

  function ofObject(object: Tree, path: string): Tree | undefined {
    const tree: Tree = {};
    for (const [key, value] of Object.entries(object)) {
      const made = isNoValue(value) ? undefined : ofValue(value, path + key);
      if (made !== undefined) graft(tree, key.split('.'), made);
    }
    return Object.keys(tree).length > 0 ? tree : undefined;
  }

  return ofObject(document, '') ?? {};
}

/** Objects are joined. Nothing goes into a marked value, where the widgets would not look for text to escape. */
function graft(tree: Tree, [key, ...rest]: string[], made: unknown): void {
  const isObject = (value: unknown): value is Tree => isRecord(value) && typeof value.value !== 'string';
  if (key === '__proto__') return;
  if (!Object.hasOwn(tree, key)) tree[key] = rest.length > 0 ? {} : made;
  const inner = tree[key];
  if (inner === made || !isObject(inner)) return;
  if (rest.length > 0) graft(inner, rest, made);
  else if (isObject(made)) tree[key] = { ...made, ...inner };
}

/** The run of `count` words that holds the most matches, with the first of them a little way in. */
function snippet(text: string, spans: Span[], count: number, params: SearchParameters): Marked {
  const words = [...segmenter.segment(text)].filter(({ isWordLike }) => isWordLike);
  if (words.length <= count || count === 0) return marked(text, spans, params);
  const matched = words.flatMap(({ index, segment }, at) =>
    spans.some(({ start, end }) => start < index + segment.length && end > index) ? [at] : [],
  );
  const runs = matched.map((at) => Math.max(0, Math.min(at - Math.floor(count / 4), words.length - count)));
  const worth = (first: number): number => matched.filter((at) => at >= first && at < first + count).length;
  const first = runs.reduce((best, run) => (worth(run) > worth(best) ? run : best), runs[0] ?? 0);
  const last = words[first + count - 1];
  const from = first === 0 ? 0 : words[first].index;
  const to = last === words.at(-1) ? text.length : last.index + last.segment.length;
  const { snippetEllipsisText: dots = '…' } = params;
  const shifted = spans.map(({ start, end }) => ({ start: start - from, end: end - from }));
  const part = marked(text.slice(from, to), shifted, params);
  return { ...part, value: `${from > 0 ? dots : ''}${part.value}${to < text.length ? dots : ''}` };
}

/**
 * The widgets send tags that are no markup, and escape the text themselves. Whoever sends markup will take the answer
 * for HTML, so then the text is escaped here.
 */
function marked(text: string, spans: readonly Span[], params: SearchParameters): Marked {
  const { highlightPreTag: pre = '<em>', highlightPostTag: post = '</em>' } = params;
  const safe = pre.includes('<') ? escaped : (plain: string): string => plain;
  const words: string[] = [];
  let value = '';
  let done = 0;
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    const from = Math.max(start, done);
    const word = end > from ? text.slice(from, end) : '';
    if (word === '') continue;
    value += safe(text.slice(done, from)) + pre + safe(word) + post;
    words.push(word);
    done = from + word.length;
  }
  return {
    value: value + safe(text.slice(done)),
    matchLevel: words.length > 0 ? 'full' : 'none',
    matchedWords: [...new Set(words.map((word) => word.toLowerCase()))],
    fullyHighlighted: text !== '' && words.join('') === text,
  };
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}
