import { describeInterpretation } from '../../../grammar/text/describeInterpretation.js';
import { byId, h, redraw } from '../../console/client/dom.js';
import type { SiteAnswer } from '../function/SiteAnswer.js';
import { drawPage } from './drawPage.js';

const TYPING_PAUSE_MS = 150;

const form = byId('form', HTMLFormElement);
const words = byId('words', HTMLInputElement);
const facet = byId('types', HTMLElement);
const status = byId('status', HTMLElement);
const list = byId('pages', HTMLElement);
const more = byId('more', HTMLButtonElement);

/** What the history keeps of a search, so that Back finds it drawn at once and the browser can scroll to the place. */
interface Place {
  /** With all the pages that were shown. */
  answer: SiteAnswer;
  /** Which of the list's links was followed. */
  followed?: number;
}

const opened = new URLSearchParams(location.search);
const ticked = new Set(opened.getAll('type'));
let searching = new AbortController();
let timer = 0;
let place: Place | undefined;

/** Shows the first results, or adds those from `offset` on. */
async function search(offset = 0): Promise<void> {
  clearTimeout(timer);
  searching.abort();
  searching = new AbortController();
  const { signal } = searching;
  const parameters = new URLSearchParams([['q', words.value], ...[...ticked].map((type) => ['type', type])]);
  const isBlank = words.value.trim() === '';
  history.replaceState(undefined, '', isBlank ? location.pathname : `?${parameters}`);
  if (isBlank) return clear('');
  try {
    const response = await fetch(`${form.action}?${parameters}&offset=${offset}`, { signal });
    const answer = await response.json();
    if (!response.ok) return clear(answer.error.message);
    const earlier = offset === 0 ? [] : (place?.answer.pages ?? []);
    show(answer, offset);
    keep({ answer: { ...answer, pages: [...earlier, ...answer.pages] } });
  } catch {
    if (!signal.aborted) clear('The search cannot be reached. Try again in a moment.');
  }
}

function keep(reached: Place): void {
  place = reached;
  history.replaceState(place, '');
}

function clear(message: string): void {
  status.textContent = message;
  more.hidden = true;
  redraw(facet);
  redraw(list);
}

function show({ total, pages, types, interpretation, next }: SiteAnswer, offset: number): void {
  const counts = new Map(types.map(({ type, count }) => [type, count]));
  const shownTypes = [...new Set([...counts.keys(), ...ticked])];
  const drawn = pages.map(drawPage);
  const found = total === 0 ? 'No page matches.' : `${total} ${total === 1 ? 'page' : 'pages'}`;
  const reading = describeInterpretation(interpretation, (text) => h('bdi', {}, text));
  redraw(status, h('span', {}, found), reading.length > 0 && [' ', h('span', { class: 'reading' }, reading)]);
  redraw(
    facet,
    shownTypes.map((type) => drawType(type, counts.get(type) ?? 0)),
  );
  if (offset === 0) redraw(list, drawn);
  else {
    list.append(...drawn);
    drawn.at(0)?.querySelector('a')?.focus();
  }
  more.hidden = next === undefined;
  more.onclick = () => search(next);
}

function drawType(type: string, count: number): HTMLElement {
  const change = (): void => {
    if (!ticked.delete(type)) ticked.add(type);
    search();
  };
  const box = h('input', { type: 'checkbox', checked: ticked.has(type), 'data-key': type, change });
  return h('label', {}, box, type, h('span', {}, String(count)));
}

words.addEventListener('input', () => {
  clearTimeout(timer);
  timer = window.setTimeout(() => search(), TYPING_PAUSE_MS);
});
form.addEventListener('submit', (event) => {
  event.preventDefault();
  search();
});
list.addEventListener('click', ({ target }) => {
  const followed = [...list.querySelectorAll('a')].findIndex((link) => target instanceof Node && link.contains(target));
  if (place && followed >= 0) keep({ ...place, followed });
});

words.value = opened.get('q') ?? '';
const [arrival] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
if (arrival?.type === 'back_forward') place = history.state ?? undefined;
if (place) {
  show(place.answer, 0);
  list.querySelectorAll('a')[place.followed ?? -1]?.focus({ preventScroll: true });
} else {
  words.focus();
  search();
}
