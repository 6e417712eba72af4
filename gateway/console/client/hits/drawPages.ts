import { DEFAULT_LIMITS } from '../../../../grammar/limits.js';
import type { Answer } from '../ask/IndexClient.js';
import { type Child, h } from '../dom.js';
import { count } from '../labels.js';

export function drawPages(answer: Answer, turnTo: (page: number) => void): Child {
  const { view, hits, table, offset, limit } = answer;
  const { page } = view;
  const total = table?.rows.length ?? answer.total;
  const end = table ? Math.min(total, offset + limit) : offset + hits.length;
  const hasMore = limit > 0 && end < total;
  const isTooDeep = !table && hasMore && end + limit > DEFAULT_LIMITS.resultWindow;
  if (view.isLive && !table) return undefined;
  if (page === 0 && !hasMore) return undefined;
  const button = (label: string, to: number, disabled: boolean): Child =>
    h('button', { type: 'button', disabled, click: () => turnTo(to) }, label);
  const lastPage = Math.max(0, Math.ceil(total / limit) - 1);
  const place = end > offset ? `${count(offset + 1)}–${count(end)} of ${count(total)}` : 'Past the end';
  return [
    button('Previous', Math.min(page - 1, lastPage), page === 0),
    h('span', { class: 'quiet' }, place, isTooDeep && '. Narrow the search, or sort it the other way, to see more.'),
    button('Next', page + 1, !hasMore || isTooDeep),
  ];
}
