import type { Values } from '../ask/FacetQuestions.js';
import { type Child, h } from '../dom.js';
import { count, labelOf } from '../labels.js';
import { isSameTick, type Tick } from '../View.js';

/** A box for each value. */
export function drawValues(
  field: string,
  { rows, hasMore, tooLong }: Values,
  ticks: readonly Tick[],
  toggle: (tick: Tick) => void,
  showMore: () => void,
): Child {
  const most = Math.max(1, ...rows.map((row) => row.count ?? 0));
  const boxes = rows.map(({ tick, count: matches }) => {
    const checked = ticks.some((each) => isSameTick(each, tick));
    if (matches === 0 && !checked) return undefined;
    const row = h(
      'label',
      { class: tick === null ? 'value absent' : 'value', title: labelOf(tick) },
      h('input', {
        type: 'checkbox',
        checked,
        'data-key': `value ${JSON.stringify([field, tick])}`,
        change: () => toggle(tick),
      }),
      h('span', { class: 'name' }, labelOf(tick)),
      h('span', { class: 'count' }, matches !== undefined && count(matches)),
    );
    row.style.setProperty('--share', String((matches ?? 0) / most));
    return row;
  });
  const more = { type: 'button', class: 'link', 'data-key': `more ${field}`, click: showMore };
  return [
    boxes,
    tooLong > 0 &&
      h(
        'p',
        { class: 'value absent unlisted' },
        h('span', { class: 'name' }, 'Too long to list'),
        h('span', { class: 'count' }, count(tooLong)),
      ),
    hasMore && h('button', more, 'More values'),
  ];
}
