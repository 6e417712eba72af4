import { type Child, h } from '../dom.js';
import type { Values } from '../IndexClient.js';
import { count, labelOf } from '../labels.js';
import { isSameTick, type Tick } from '../View.js';

/** A box for each value. One that is ticked stays in the list even when it is no longer among the most frequent. */
export function drawValues(
  field: string,
  { buckets, other, missing }: Values,
  ticks: readonly Tick[],
  toggle: (tick: Tick) => void,
  showMore: () => void,
): Child {
  const rows: { tick: Tick; matches?: number }[] = buckets.map(({ key, count }) => ({
    tick: key as Tick,
    matches: count,
  }));
  if (missing > 0) rows.push({ tick: null, matches: missing });
  for (const tick of ticks) if (!rows.some((row) => isSameTick(row.tick, tick))) rows.push({ tick });
  const most = Math.max(1, ...rows.map(({ matches = 0 }) => matches));

  const boxes = rows.map(({ tick, matches }) => {
    const row = h(
      'label',
      { class: tick === null ? 'value absent' : 'value', title: labelOf(tick) },
      h('input', {
        type: 'checkbox',
        checked: ticks.some((each) => isSameTick(each, tick)),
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
  return [boxes, other > 0 && h('button', more, 'More values')];
}
