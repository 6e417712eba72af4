import { canFacet } from '../ask/describeIndex.js';
import type { Facet } from '../ask/FacetQuestions.js';
import type { Answer, IndexClient } from '../ask/IndexClient.js';
import { byId, type Child, h, offer, redraw } from '../dom.js';
import { type Navigate, type Tick, toggled, type View } from '../View.js';
import { drawHistogram } from './drawHistogram.js';
import { drawTicks } from './drawTicks.js';
import { drawValues } from './drawValues.js';

/** The facets beside the hits, and the ticks above them. */
export class FacetPanel {
  private readonly list = byId('facets', HTMLElement);
  private readonly adder = byId('add-facet', HTMLSelectElement);
  /** The console's own choice, from which the user's starts. */
  private usual: readonly string[] = [];

  constructor(private readonly navigate: Navigate) {
    const panel = byId('facet-panel', HTMLDetailsElement);
    const narrow = matchMedia('(max-width: 760px)');
    const fold = (): void => void panel.toggleAttribute('open', !narrow.matches);
    narrow.addEventListener('change', fold);
    fold();
    this.adder.addEventListener('change', () =>
      navigate(({ facets = this.usual, page }) => ({ facets: [...facets, this.adder.value], page })),
    );
  }

  clear(): void {
    redraw(this.list);
    this.adder.hidden = true;
  }

  showTicks({ ticks }: View): void {
    const clear = (): void => this.navigate(() => ({ ticks: new Map() }));
    redraw(byId('ticks', HTMLElement), drawTicks(ticks, this.toggle, clear));
  }

  show({ facets, view }: Answer, client: IndexClient): void {
    const { fields, facets: usual } = client.index;
    const others = fields.filter(
      (field) => canFacet(field) && !facets.some((facet) => facet.field.name === field.name),
    );
    this.usual = usual;
    this.adder.hidden = others.length === 0;
    offer(this.adder, '', [
      h('option', { value: '', hidden: true }, 'Add a facet'),
      others.map(({ name }) => h('option', { value: name }, name)),
    ]);
    redraw(
      this.list,
      facets.map((facet) => this.drawFacet(facet, view.ticks.get(facet.field.name) ?? [], client)),
    );
  }

  private readonly toggle = (field: string, tick: Tick): void => {
    this.navigate(({ ticks }) => ({ ticks: toggled(ticks, field, tick) }));
  };

  private remove(field: string): void {
    this.navigate(({ facets = this.usual, ticks }) => ({
      facets: facets.filter((name) => name !== field),
      ticks: new Map([...ticks].filter(([name]) => name !== field)),
    }));
  }

  private drawFacet(facet: Facet, ticks: readonly Tick[], client: IndexClient): Child {
    const { name, type } = facet.field;
    const toggle = (tick: Tick): void => this.toggle(name, tick);
    const showMore = (): void => {
      client.facets.showMore(name);
      this.navigate(({ page }) => ({ page }));
    };
    const drawBody = (): Child => {
      if ('failure' in facet) return h('p', { class: 'note failed' }, facet.failure);
      if ('bins' in facet) return facet.bins && drawHistogram(facet.field, facet.bins, facet.buckets, ticks, toggle);
      return facet.values.rows.length > 0 && drawValues(name, facet.values, ticks, toggle, showMore);
    };
    const remove = {
      type: 'button',
      'aria-label': `Remove ${name}`,
      'data-key': `remove ${name}`,
      click: () => this.remove(name),
    };
    return h(
      'section',
      { class: 'facet', 'aria-label': name },
      h(
        'header',
        {},
        h('h2', {}, name),
        type === 'date' && h('span', { class: 'zone' }, 'UTC'),
        !facet.isWritten && h('button', remove, '×'),
      ),
      drawBody() || h('p', { class: 'quiet' }, 'No values'),
    );
  }
}
