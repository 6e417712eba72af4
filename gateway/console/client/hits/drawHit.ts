import { fragmentParts } from '../../../../engine/highlight/fragmentParts.js';
import { messageOf } from '../../../../grammar/CallaError.js';
import { isRecord } from '../../../../grammar/Input.js';
import type { Document, Explanation } from '../../../../grammar/SearchResult.js';
import type { Hit } from '../ask/IndexClient.js';
import { type Child, drawHighlight, h } from '../dom.js';
import { count, instantLabel } from '../labels.js';

export interface HitOptions {
  /** The hits of an alias name their own index. */
  searched: string;
  /** Fields that are shown before the rest: the one sorted by, and the facets. */
  leading: string[];
  dates: string[];
  whole(hit: Hit): Promise<Document | undefined>;
  /** Absent if nothing was scored. */
  explain?(hit: Hit): Promise<Explanation | undefined>;
}

const TITLES = [/^title$/i, /^(name|headline|subject|label|message|msg)$/i, /(title|name)$/i];
const FIELDS_SHOWN = 8;
const SHORT_VALUE = 40;
const LONGEST_HEADING = 100;
const LONGEST_VALUE = 280;
/** Smaller numbers may be years or postal codes, and are shown without separators. */
const LEAST_GROUPED = 100_000;

export function drawHit(hit: Hit, { searched, leading, dates, whole, explain }: HitOptions): HTMLElement {
  const values = flatten(hit.fields, dates);
  const highlights = new Map(Object.entries(hit.highlights ?? {}));
  // A generated id is in no field, and says nothing to a reader.
  const hasOwnId = Object.values(hit.fields).some((value) => typeof value !== 'object' && String(value) === hit.id);
  if (hit.fields.id === hit.id || hit.fields.id === Number(hit.id)) values.delete('id');
  const names = [...values.keys()];
  const title = TITLES.map((pattern) => names.find((name) => pattern.test(name))).find((name) => name !== undefined);
  const rank = (name: string): number => (highlights.has(name) ? 0 : leading.includes(name) ? 1 : 2);
  const others = names.filter((name) => name !== title);
  // Empty fields count, so that a sparse document is laid out like its neighbours.
  const isWide = Math.max(others.length, Object.keys(hit.fields).length - 1) > FIELDS_SHOWN;
  const chosen = isWide ? others.sort((a, b) => rank(a) - rank(b)).slice(0, FIELDS_SHOWN) : others;
  const drawValue = (name: string): Child => drawText(values.get(name) ?? '', highlights.get(name)?.[0]);
  const drawField = (name: string): Child => {
    const isLong = (values.get(name) ?? '').length > SHORT_VALUE;
    return h('div', { class: isLong && 'long' }, h('dt', {}, name), h('dd', { dir: 'auto' }, drawValue(name)));
  };

  const card = h('li', { class: 'hit' });
  const why = async (): Promise<Child> => {
    const explanation = await explain?.(hit);
    return explanation ? drawExplanation(explanation) : 'This document is no longer on this page.';
  };
  const json = async (): Promise<Child> => {
    const fields = await whole(hit);
    if (fields === undefined) return 'This document has been deleted.';
    return [
      h('p', { class: 'quiet' }, `${hit.id} in ${hit.index}`),
      h('pre', {}, JSON.stringify(fields, undefined, 2)),
    ];
  };
  card.append(
    h(
      'header',
      {},
      h(
        'h2',
        { dir: 'auto', class: (values.get(title ?? '') ?? '').length > LONGEST_HEADING && 'long' },
        title === undefined ? hit.id : drawValue(title),
      ),
      h(
        'span',
        { class: 'id', title: hit.id },
        hit.index !== searched && `${hit.index} `,
        title !== undefined && hasOwnId && hit.id,
      ),
      explain && hit.score !== undefined && disclosure(card, `Score ${hit.score.toFixed(2)}`, 'Why it scored so', why),
      disclosure(card, 'JSON', 'The whole document', json),
    ),
    h('dl', {}, chosen.map(drawField)),
  );
  return card;
}

/** A button that opens a panel at the end of the card, and closes it again. */
function disclosure(card: HTMLElement, label: string, title: string, content: () => Promise<Child>): HTMLElement {
  let panel: HTMLElement | undefined;
  const click = async (): Promise<void> => {
    button.ariaExpanded = String(panel === undefined);
    if (panel !== undefined) {
      panel.remove();
      panel = undefined;
      return;
    }
    panel = card.appendChild(h('section', { class: 'panel', 'aria-label': title }));
    panel.append(h('div', {}, await content().catch(messageOf)));
  };
  const button = h('button', { type: 'button', title, 'aria-expanded': 'false', click }, label);
  return button;
}

/** The highlighted fragment if there is one, with an ellipsis wherever the value goes on. */
function drawText(whole: string, fragment: string | undefined): Child {
  if (fragment === undefined)
    return whole.length > LONGEST_VALUE ? `${whole.slice(0, LONGEST_VALUE).toWellFormed()}…` : whole;
  const part = fragmentParts(fragment).reduce((text, each) => text + each.text, '');
  const start = whole.indexOf(part);
  if (start < 0) return drawHighlight(fragment);
  const [before, after] = [whole.slice(0, start), whole.slice(start + part.length)];
  return [
    before.length > SHORT_VALUE ? '… ' : before,
    drawHighlight(fragment),
    after.length > SHORT_VALUE ? ' …' : after,
  ];
}

/** The values of a document by dotted name, as text. */
function flatten(fields: Document, dates: string[]): Map<string, string> {
  const values = new Map<string, string>();
  const add = (name: string, value: unknown): void => {
    if (Array.isArray(value)) for (const item of value) add(name, item);
    else if (isRecord(value)) for (const [key, member] of Object.entries(value)) add(`${name}.${key}`, member);
    else if (value !== null && value !== '') {
      const isLarge = Number.isSafeInteger(value) && Math.abs(Number(value)) >= LEAST_GROUPED;
      const text = dates.includes(name) ? instantLabel(String(value)) : isLarge ? count(Number(value)) : String(value);
      values.set(name, values.has(name) ? `${values.get(name)}, ${text}` : text);
    }
  };
  for (const [name, value] of Object.entries(fields)) add(name, value);
  return values;
}

const LEVELS_OPEN = 2;

/** A score as the tree of its parts. */
function drawExplanation({ value, description, details }: Explanation, depth = 0): HTMLElement {
  const line = [h('b', {}, String(Number.isInteger(value) ? value : Number(value.toPrecision(5)))), description];
  if (details.length === 0) return h('p', { class: 'reason' }, line);
  const parts = details.map((part) => drawExplanation(part, depth + 1));
  return h('details', { class: 'reason', open: depth < LEVELS_OPEN }, h('summary', {}, line), parts);
}
