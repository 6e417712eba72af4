import type { IndexDescription } from '../ask/describeIndex.js';
import { meaningOf } from '../ask/matching.js';
import { byId } from '../dom.js';
import type { Navigate, View } from '../View.js';

/** Weighs the words of a text against its meaning. LQL has no such weight, so moving it switches to Text. */
export class MeaningSlider {
  private readonly root = byId('meaning', HTMLElement);
  private readonly input = byId('meaning-weight', HTMLInputElement);
  private readonly reading = byId('meaning-reading', HTMLElement);

  constructor(navigate: Navigate) {
    this.input.addEventListener('input', () => this.read());
    this.input.addEventListener('change', () => navigate(() => ({ mode: 'text', meaning: this.input.valueAsNumber })));
  }

  show(view: View, index: IndexDescription): void {
    const meaning = meaningOf(view, index);
    this.root.hidden = meaning === undefined;
    this.input.disabled = view.isLive;
    this.input.valueAsNumber = meaning?.percent ?? 0;
    this.read();
  }

  private read(): void {
    this.reading.textContent = `${this.input.value}%`;
    this.input.ariaValueText = `${this.input.value}% meaning`;
  }
}
