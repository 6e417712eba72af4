import type { Bucket } from '../../../../grammar/SearchResult.js';
import type { Field } from '../ask/describeIndex.js';
import { type Child, h } from '../dom.js';
import { briefly, count, endsOf } from '../labels.js';
import { coverOf, type Range, type Tick } from '../View.js';
import type { Bins } from './binsOf.js';

const STEPS: Record<string, 'previousElementSibling' | 'nextElementSibling' | undefined> = {
  ArrowLeft: 'previousElementSibling',
  ArrowRight: 'nextElementSibling',
};

/** Bars that tick their range. They are one stop for Tab, and the arrows move among them. */
export function drawHistogram(
  field: Field,
  { edges }: Bins,
  buckets: Bucket[],
  ticks: readonly Tick[],
  toggle: (tick: Tick) => void,
): Child {
  const isDate = field.type === 'date';
  const bound = (edge: number): number | string => (isDate ? new Date(edge).toISOString() : edge);
  const counts = new Map(
    buckets.map(({ key, count }) => [isDate ? new Date(key as string).getTime() : Number(key), count]),
  );
  const tallest = Math.max(1, ...counts.values());
  const [first, last] = endsOf({ from: bound(edges[0]), to: bound(edges[edges.length - 1]) });
  const reading = h('span', { class: 'reading' });

  const bars = edges.slice(1).map((end, i) => {
    const range: Range = { from: bound(edges[i]), to: bound(end) };
    const matches = counts.get(edges[i]) ?? 0;
    const label = `${briefly(range)}: ${count(matches)}`;
    const read = (): void => reading.replaceChildren(label);
    const covers = ticks.map((tick) => coverOf(range, tick));
    const bar = h('button', {
      type: 'button',
      class: matches === 0 && 'none',
      tabindex: i === 0 ? 0 : -1,
      'aria-label': label,
      'aria-pressed': covers.includes('all') ? 'true' : covers.includes('part') ? 'mixed' : 'false',
      'data-key': `bar ${field.name} ${edges[i]}`,
      click: () => toggle(range),
      focus: read,
      pointerenter: read,
    });
    bar.style.setProperty('--share', String(matches / tallest));
    return bar;
  });
  const clear = (): void => reading.replaceChildren();
  return [
    h(
      'div',
      { class: 'bars', role: 'toolbar', 'aria-label': field.name, keydown: move, pointerleave: clear, focusout: clear },
      bars,
    ),
    h('p', { class: 'axis', 'aria-hidden': 'true' }, reading, h('span', {}, first), h('span', {}, last)),
  ];
}

function move(event: Event): void {
  const step = STEPS[(event as KeyboardEvent).key];
  if (step === undefined) return;
  event.preventDefault();
  ((event.target as HTMLElement)[step] as HTMLElement | null)?.focus();
}
