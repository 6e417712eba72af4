import { canFacet, type IndexDescription } from '../describeIndex.js';
import { type Child, h } from '../dom.js';
import type { Answer, Facet } from '../IndexClient.js';
import type { Tick } from '../View.js';
import { drawHistogram } from './drawHistogram.js';
import { drawValues } from './drawValues.js';

export interface FacetActions {
  toggle(field: string, tick: Tick): void;
  showMore(field: string): void;
  add(field: string): void;
  remove(field: string): void;
}

export function drawFacets({ facets, view }: Answer, index: IndexDescription, actions: FacetActions): Child {
  const others = index.fields.filter((field) => canFacet(field) && !facets.some((facet) => facet.field === field));
  const add = (event: Event): void => actions.add((event.target as HTMLSelectElement).value);
  return [
    facets.map((facet) => drawFacet(facet, view.ticks.get(facet.field.name) ?? [], actions)),
    others.length > 0 &&
      h(
        'select',
        { 'aria-label': 'Add a facet', 'data-key': 'add', change: add },
        h('option', { value: '', hidden: true }, 'Add a facet'),
        others.map(({ name }) => h('option', { value: name }, name)),
      ),
  ];
}

function drawFacet(facet: Facet, ticks: readonly Tick[], actions: FacetActions): Child {
  const { name } = facet.field;
  const isEmpty = 'values' in facet ? facet.values.buckets.length + facet.values.missing === 0 : !facet.bins;
  const toggle = (tick: Tick): void => actions.toggle(name, tick);
  const remove = {
    type: 'button',
    'aria-label': `Remove ${name}`,
    'data-key': `remove ${name}`,
    click: () => actions.remove(name),
  };
  return h(
    'section',
    { class: 'facet', 'aria-label': name },
    h('header', {}, h('h2', {}, name), h('button', remove, '×')),
    'values' in facet
      ? drawValues(name, facet.values, ticks, toggle, () => actions.showMore(name))
      : facet.bins && drawHistogram(facet.field, facet.bins, facet.buckets, ticks, toggle),
    isEmpty && ticks.length === 0 && h('p', { class: 'quiet' }, 'No values'),
  );
}
