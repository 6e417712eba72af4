import { serves } from '../../../../engine/types/fieldTypes.js';
import { canFacet, type IndexDescription } from '../ask/describeIndex.js';
import type { Answer } from '../ask/IndexClient.js';
import { byId, h, offer } from '../dom.js';
import type { Navigate, Order } from '../View.js';

/** Shows the order of the hits, be it the query's or its own, and changes it. */
export class SortBox {
  private readonly box = byId('sort', HTMLSelectElement);
  private readonly direction = byId('direction', HTMLButtonElement);
  private order: Order = { field: '_score', desc: true };

  constructor(navigate: Navigate) {
    this.box.addEventListener('change', () => {
      const [{ value, dataset }] = this.box.selectedOptions;
      navigate(() => ({ sort: { field: value, desc: 'desc' in dataset } }));
    });
    this.direction.addEventListener('click', () =>
      navigate(() => ({ sort: { field: this.order.field, desc: !this.order.desc } })),
    );
  }

  /** Numbers and dates start with the greatest, strings with the least. */
  show({ order, view, stats }: Answer, { fields }: IndexDescription): void {
    const sortable = fields.filter(canFacet);
    const isScore = order.field === '_score';
    const isListed = sortable.some(({ name }) => name === order.field);
    this.order = order;
    offer(this.box, order.field, [
      h('option', { value: '_score', 'data-desc': true }, 'Best match'),
      !isScore && !isListed && h('option', { value: order.field, disabled: true }, order.field),
      sortable.map((field) => h('option', { value: field.name, 'data-desc': serves(field, 'figures') }, field.name)),
    ]);
    this.box.disabled = view.isLive;
    this.direction.disabled = view.isLive || !isListed;
    this.box.hidden = stats !== undefined;
    this.direction.hidden = isScore || stats !== undefined;
    this.direction.textContent = order.desc ? '↓' : '↑';
    this.direction.ariaLabel = this.direction.title = order.desc ? 'Descending' : 'Ascending';
  }
}
