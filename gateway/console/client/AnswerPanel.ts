import { serves } from '../../../engine/types/fieldTypes.js';
import { describeInterpretation } from '../../../grammar/text/describeInterpretation.js';
import { canFacet } from './describeIndex.js';
import { byId, type Child, h, redraw } from './dom.js';
import { drawFacets } from './facets/drawFacets.js';
import { drawTicks } from './facets/drawTicks.js';
import { drawHit } from './hits/drawHit.js';
import { drawPages } from './hits/drawPages.js';
import type { Answer, Hit, IndexClient } from './IndexClient.js';
import { count, counted, duration } from './labels.js';
import { type Tick, toggled, type View } from './View.js';

/** Asks for another view, as a change to the newest one, which may not have been answered yet. */
export type Navigate = (change: (view: View) => Partial<View>) => void;

/** Everything below the query box. */
export class AnswerPanel {
  private readonly root = byId('answer', HTMLElement);
  private readonly results = byId('results', HTMLElement);
  private readonly sort = byId('sort', HTMLSelectElement);
  private readonly direction = byId('direction', HTMLButtonElement);

  constructor(private readonly navigate: Navigate) {
    const panel = byId('facet-panel', HTMLDetailsElement);
    const narrow = matchMedia('(max-width: 760px)');
    const fold = (): void => void panel.toggleAttribute('open', !narrow.matches);
    narrow.addEventListener('change', fold);
    fold();
    this.sort.addEventListener('change', () => {
      const [option] = this.sort.selectedOptions;
      navigate(() => ({
        sort: option.index === 0 ? undefined : { field: option.value, desc: 'desc' in option.dataset },
      }));
    });
    this.direction.addEventListener('click', () =>
      navigate(({ sort }) => ({ sort: sort && { ...sort, desc: !sort.desc } })),
    );
  }

  /** Fades the last answer while it is not the answer to what is asked. Ticks stay true, as one may be the cause. */
  showFailure(view: View): void {
    this.root.classList.add('stale');
    this.drawTicks(view);
  }

  clear(): void {
    for (const id of ['status', 'facets', 'ticks', 'notes', 'hits', 'pages']) redraw(byId(id, HTMLElement));
  }

  show(answer: Answer, client: IndexClient): void {
    const { view, hits, facets } = answer;
    const explain =
      answer.maxScore !== null && view.text.trim() !== '' ? (hit: Hit) => client.explain(view, hit) : undefined;
    const leading = [...facets.map(({ field }) => field.name), ...(view.sort ? [view.sort.field] : [])];
    const draw = (hit: Hit): Child => drawHit(hit, { showsIndex: hit.index !== view.index, leading, explain });
    this.root.classList.remove('stale');
    this.drawTicks(view);
    this.drawSort(view, client);
    this.drawFacets(answer, client);
    redraw(byId('status', HTMLElement), drawStatus(answer));
    redraw(byId('notes', HTMLElement), drawNotes(answer));
    redraw(byId('hits', HTMLElement), hits.map(draw));
    redraw(byId('pages', HTMLElement), drawPages(answer, this.turnTo));
  }

  private readonly toggle = (field: string, tick: Tick): void => {
    this.navigate(({ ticks }) => ({ ticks: toggled(ticks, field, tick) }));
  };

  private readonly turnTo = (page: number): void => {
    this.navigate(() => ({ page }));
    this.results.focus({ preventScroll: true });
    scrollTo({ top: 0 });
  };

  private drawTicks({ ticks }: View): void {
    const clear = (): void => this.navigate(() => ({ ticks: new Map() }));
    redraw(byId('ticks', HTMLElement), drawTicks(ticks, this.toggle, clear));
  }

  private drawFacets(answer: Answer, client: IndexClient): void {
    const { navigate, toggle } = this;
    const { index } = client;
    const drawn = drawFacets(answer, index, {
      toggle,
      add: (field) => navigate(({ facets = index.facets, page }) => ({ facets: [...facets, field], page })),
      remove: (field) =>
        navigate(({ facets = index.facets, ticks }) => ({
          facets: facets.filter((name) => name !== field),
          ticks: new Map([...ticks].filter(([name]) => name !== field)),
        })),
      showMore(field) {
        client.showMoreValues(field);
        navigate(({ page }) => ({ page }));
      },
    });
    redraw(byId('facets', HTMLElement), drawn);
  }

  /** Numbers and dates start with the greatest, strings with the least. */
  private drawSort({ sort }: View, { index }: IndexClient): void {
    const options = index.fields.filter(canFacet).map(({ name, type }) => {
      const startsDescending = serves({ type }, 'figures');
      return h('option', { value: name, selected: name === sort?.field, 'data-desc': startsDescending }, name);
    });
    redraw(this.sort, h('option', {}, 'Best match'), options);
    this.direction.hidden = sort === undefined;
    this.direction.textContent = sort?.desc ? '↓' : '↑';
    this.direction.ariaLabel = this.direction.title = sort?.desc ? 'Descending' : 'Ascending';
  }
}

function drawStatus({ total, tookMs, shards }: Answer): Child {
  const state = shards.failed > 0 ? 'shards failed' : 'shards';
  return [
    h('strong', {}, counted(total, 'match', 'matches')),
    h('span', { class: 'quiet' }, ` in ${duration(tookMs)} `),
    h('span', { class: state }, `${count(shards.successful)} of ${counted(shards.total, 'shard')}`),
  ];
}

function drawNotes({ warnings, shards, total, view, interpretation }: Answer): Child {
  const reading = describeInterpretation(interpretation, (words) => h('bdi', {}, words));
  const narrowed = view.ticks.size > 0 ? 'Untick a facet, or widen the query.' : undefined;
  const hint =
    view.mode === 'lql' ? 'LQL finds whole words. Try word* or word~, or switch to Text.' : 'Try other words.';
  const advice = narrowed ?? (view.text.trim() === '' ? 'This index has no documents.' : hint);
  return [
    shards.errors.map(({ shard, message }) =>
      h('p', { class: 'note failed' }, `${shard} is missing from this answer: ${message}`),
    ),
    warnings.map((warning) => h('p', { class: 'note warning' }, warning)),
    reading.length > 0 && h('p', { class: 'note interpretation', role: 'status' }, reading),
    total === 0 && h('div', { class: 'empty' }, h('h2', {}, 'Nothing matches'), h('p', {}, advice)),
  ];
}
