import { type Child, h } from '../dom.js';
import { labelOf } from '../labels.js';
import type { Tick, View } from '../View.js';

/** What is ticked, as buttons that untick it. */
export function drawTicks(ticks: View['ticks'], toggle: (field: string, tick: Tick) => void, clear: () => void): Child {
  const chips = [...ticks].flatMap(([field, values]) =>
    values.map((tick) =>
      h(
        'button',
        {
          type: 'button',
          class: 'chip',
          'aria-label': `Untick ${field}: ${labelOf(tick)}`,
          'data-key': JSON.stringify([field, tick]),
          click: () => toggle(field, tick),
        },
        h('span', { class: 'quiet' }, field),
        h('span', {}, labelOf(tick)),
        '×',
      ),
    ),
  );
  return [
    chips,
    chips.length > 1 && h('button', { type: 'button', class: 'link', 'data-key': 'all', click: clear }, 'Clear all'),
  ];
}
