import type { IndexDescription } from './ask/describeIndex.js';
import { byId, h, offer, redraw } from './dom.js';
import { counted } from './labels.js';

export interface Listing {
  viewer: { key: string | null; role: string };
  indexes: { name: string; kind: string }[];
}

export interface TopBarListener {
  picked(index: string): void;
  picking(): void;
  wantsUpload(): void;
  wantsKey(): void;
}

const GROUPS = { INDEX: 'Indexes', ALIAS: 'Aliases', REMOTE: 'On other gateways', OPENSEARCH: 'In OpenSearch' };

/** The choice of index, what it holds, and who is asking. */
export class TopBar {
  private readonly picker = byId('index', HTMLSelectElement);
  private readonly upload = byId('upload', HTMLButtonElement);
  private readonly key = byId('key', HTMLButtonElement);

  constructor(listener: TopBarListener) {
    this.picker.addEventListener('change', () => listener.picked(this.picker.value));
    for (const name of ['focus', 'pointerenter']) this.picker.addEventListener(name, listener.picking);
    this.upload.addEventListener('click', listener.wantsUpload);
    this.key.addEventListener('click', listener.wantsKey);
  }

  /** `current` may be a pattern such as `logs-*`, which no listing has. */
  show({ viewer, indexes }: Listing, current: string): void {
    const option = (name: string): HTMLElement => h('option', { value: name }, name);
    const groups = Object.entries(GROUPS).map(([kind, label]) => {
      const names = indexes.filter((index) => index.kind === kind).map(({ name }) => name);
      return names.length > 0 && h('optgroup', { label }, names.map(option));
    });
    offer(this.picker, current, [!indexes.some(({ name }) => name === current) && option(current), groups]);
    this.picker.hidden = current === '';
    this.upload.hidden = viewer.role === 'SEARCH';
    this.key.hidden = viewer.key === null;
    redraw(this.key, 'Key', h('span', {}, `: ${viewer.key}`));
    this.key.ariaLabel = this.key.textContent;
  }

  offerKey(): void {
    this.key.hidden = false;
    this.key.textContent = this.key.ariaLabel = 'Enter a key';
  }

  describe(index?: IndexDescription): void {
    const facts = index && [counted(index.documents, 'document'), counted(index.fields.length, 'field')];
    const members = index?.members?.length ? [`over ${index.members.join(', ')}`] : [];
    byId('about', HTMLElement).textContent = [...(facts ?? []), ...members].join(' · ');
  }
}
