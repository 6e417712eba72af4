import type { CompletionOption } from '../../../../grammar/lql/completeLql.js';
import { byId, h, redraw } from '../dom.js';

export interface Option extends CompletionOption {
  /** Shown beside the label, in place of the kind. */
  detail?: string;
}

const MOST_OPTIONS = 50;

/** The list under the query box. The focus stays in the box, which points at the active option. */
export class CompletionList {
  private readonly list = byId('completions', HTMLElement);
  private options: Option[] = [];
  private active = -1;

  constructor(
    private readonly input: HTMLElement,
    private readonly accept: (option: Option) => void,
  ) {
    this.list.addEventListener('pointerdown', (event) => event.preventDefault());
  }

  show(options: Option[]): void {
    this.options = options.slice(0, MOST_OPTIONS);
    const rows = this.options.map((option, i) =>
      h(
        'div',
        { role: 'option', id: `completion-${i}`, 'aria-label': option.label, click: () => this.accept(option) },
        h('span', { class: `lql-${option.kind}` }, option.label),
        h('span', { class: 'quiet' }, option.detail ?? option.kind),
      ),
    );
    redraw(this.list, rows);
    this.list.hidden = rows.length === 0;
    this.input.ariaExpanded = String(rows.length > 0);
    this.activate(-1);
  }

  placeAt(column: number): void {
    this.list.style.setProperty('--column', String(column));
  }

  close(): void {
    this.show([]);
  }

  /** Returns whether the key was for the list. Enter takes only an option that was moved to; Tab takes the first too. */
  handle({ key, shiftKey }: KeyboardEvent): boolean {
    const { length } = this.options;
    if (length === 0) return false;
    if (key === 'ArrowDown') this.activate((this.active + 1) % length);
    else if (key === 'ArrowUp') this.activate((this.active <= 0 ? length : this.active) - 1);
    else if (key === 'Escape') this.close();
    else if (key === 'Tab' && !shiftKey) this.accept(this.options[Math.max(0, this.active)]);
    else if (key === 'Enter' && this.active >= 0) this.accept(this.options[this.active]);
    else return false;
    return true;
  }

  private activate(index: number): void {
    this.active = index;
    for (const [i, row] of [...this.list.children].entries()) row.ariaSelected = String(i === index);
    const row = this.list.children.item(index < 0 ? this.options.length : index);
    row?.scrollIntoView({ block: 'nearest' });
    this.input.setAttribute('aria-activedescendant', row?.id ?? '');
  }
}
