import { serves } from '../../../../engine/types/fieldTypes.js';
import type { Answer, Hit, IndexClient } from '../ask/IndexClient.js';
import { byId, redraw } from '../dom.js';
import { MOST_LIVE_HITS } from '../LiveFeed.js';
import { drawHit, type HitOptions } from './drawHit.js';

/** A page of hits, above which those that arrive live pile up. */
export class HitList {
  private readonly list = byId('hits', HTMLElement);
  private options: HitOptions | undefined;

  show(answer: Answer, client: IndexClient): void {
    const { view, hits, facets, order, maxScore, isCut, stats } = answer;
    const options: HitOptions = {
      searched: view.index,
      leading: [...facets.map(({ field }) => field.name), order.field],
      dates: client.index.fields.filter((field) => serves(field, 'time')).map(({ name }) => name),
      whole: async (hit) => (isCut ? client.wholeDocument(hit) : hit.fields),
      explain:
        typeof maxScore === 'number' && view.text.trim() !== '' ? (hit) => client.explain(answer, hit) : undefined,
    };
    this.options = stats ? undefined : options;
    redraw(
      this.list,
      hits.map((hit) => drawCard(hit, options)),
    );
  }

  /** A document that is written again moves to the top. */
  prepend(hits: Hit[]): void {
    const { list, options } = this;
    if (options === undefined) return;
    const cards = new Map([...list.children].map((card) => [card.getAttribute('data-hit'), card]));
    for (const hit of hits) {
      const card = drawCard(hit, options);
      card.classList.add('new');
      cards.get(card.getAttribute('data-hit'))?.remove();
      cards.set(card.getAttribute('data-hit'), card);
      list.prepend(card);
    }
    while (list.children.length > MOST_LIVE_HITS) list.lastElementChild?.remove();
  }
}

function drawCard(hit: Hit, options: HitOptions): HTMLElement {
  const card = drawHit(hit, options);
  card.setAttribute('data-hit', `${hit.index}/${hit.id}`);
  return card;
}
