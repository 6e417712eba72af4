import { describeInterpretation } from '../../../grammar/text/describeInterpretation.js';
import type { Answer, Hit, IndexClient } from './ask/IndexClient.js';
import { GraphqlDialog } from './dialogs/GraphqlDialog.js';
import { byId, type Child, h, redraw } from './dom.js';
import { FacetPanel } from './facets/FacetPanel.js';
import { drawPages } from './hits/drawPages.js';
import { HitList } from './hits/HitList.js';
import { SortBox } from './hits/SortBox.js';
import { count, counted, duration } from './labels.js';
import { TablePanel } from './table/TablePanel.js';
import type { Navigate, View } from './View.js';

/** Everything below the query box. */
export class AnswerPanel {
  private readonly root = byId('answer', HTMLElement);
  private readonly live = byId('live', HTMLInputElement);
  private readonly graphqlButton = byId('graphql', HTMLButtonElement);
  private readonly hits = new HitList();
  private readonly facets: FacetPanel;
  private readonly sort: SortBox;
  private readonly table: TablePanel;
  private graphql = '';

  constructor(private readonly navigate: Navigate) {
    this.facets = new FacetPanel(navigate);
    this.sort = new SortBox(navigate);
    this.table = new TablePanel(navigate);
    this.live.addEventListener('change', () => navigate(() => ({ isLive: this.live.checked })));
    const dialog = new GraphqlDialog();
    this.graphqlButton.addEventListener('click', () => dialog.open(this.graphql));
  }

  /** What stays true whether or not an answer comes. A tick may be why none does. */
  showAsked(view: View): void {
    this.live.checked = view.isLive;
    // A screen reader would announce the total every second.
    byId('status', HTMLElement).ariaLive = view.isLive ? 'off' : 'polite';
    this.facets.showTicks(view);
  }

  /** Fades the last answer, which is not the answer to what is asked. */
  showFailure(): void {
    this.root.classList.add('stale');
    this.graphqlButton.disabled = true;
  }

  clear(): void {
    for (const id of ['status', 'notes', 'hits', 'pages']) redraw(byId(id, HTMLElement));
    this.facets.clear();
    this.table.show(undefined);
    this.graphqlButton.disabled = true;
  }

  show(answer: Answer, client: IndexClient): void {
    this.root.classList.remove('stale');
    this.graphqlButton.disabled = false;
    this.sort.show(answer, client.index);
    this.hits.show(answer, client);
    this.showFigures(answer, client);
  }

  /** All but the hits, which keep their open panels. */
  showFigures(answer: Answer, client: IndexClient): void {
    this.graphql = answer.graphql;
    this.facets.show(answer, client);
    this.table.show(answer);
    redraw(byId('pages', HTMLElement), drawPages(answer, this.turnTo));
    redraw(byId('status', HTMLElement), drawStatus(answer));
    redraw(byId('notes', HTMLElement), drawNotes(answer));
  }

  showArrivals(hits: Hit[]): void {
    this.hits.prepend(hits);
  }

  private readonly turnTo = (page: number): void => {
    this.navigate(() => ({ page }));
    byId('results', HTMLElement).focus({ preventScroll: true });
    scrollTo({ top: 0 });
  };
}

function drawStatus({ total, table, groups = 0, tookMs, shards }: Answer): Child {
  const state = shards.failed > 0 ? 'shards failed' : 'shards';
  return [
    h('strong', {}, counted(total, 'match', 'matches')),
    table && `, ${table.rows.length < groups ? `${count(table.rows.length)} of ` : ''}${counted(groups, 'row')},`,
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
  const nothing = view.isLive ? 'Nothing matches yet' : 'Nothing matches';
  return [
    shards.errors.map(({ shard, message }) =>
      h('p', { class: 'note failed' }, `${shard} is missing from this answer: ${message}`),
    ),
    warnings.map((warning) => h('p', { class: 'note warning' }, warning)),
    reading.length > 0 && h('p', { class: 'note interpretation', role: 'status' }, reading),
    total === 0 && h('div', { class: 'empty' }, h('h2', {}, nothing), h('p', {}, advice)),
  ];
}
