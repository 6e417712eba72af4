import { serves } from '../../../../engine/types/fieldTypes.js';
import type { CallaError } from '../../../../grammar/CallaError.js';
import { comparedAt, completeLql } from '../../../../grammar/lql/completeLql.js';
import { spellName } from '../../../../grammar/lql/spelling.js';
import type { IndexClient } from '../ask/IndexClient.js';
import { byId, redraw } from '../dom.js';
import type { View } from '../View.js';
import { CompletionList, type Option } from './CompletionList.js';
import { drawLql } from './drawLql.js';

export interface QueryListener {
  typed(text: string): void;
  entered(): void;
  switched(mode: View['mode']): void;
}

/** A plain text area, so that selection, undo and input methods are the browser's own, over its text in colours. */
export class QueryBox {
  private readonly input = byId('query', HTMLTextAreaElement);
  private readonly colours = byId('colours', HTMLElement);
  private readonly mistake = byId('mistake', HTMLElement);
  private readonly modes = [...byId('mode', HTMLElement).querySelectorAll('input')];
  private readonly list = new CompletionList(this.input, (option) => this.accept(option));
  private mode: View['mode'] = 'lql';
  private client: IndexClient | undefined;
  private completing = new AbortController();
  /** What an option replaces. */
  private span = { from: 0, to: 0 };

  constructor(private readonly listener: QueryListener) {
    this.input.addEventListener('input', () => {
      this.paint();
      this.complete(false);
      listener.typed(this.input.value);
    });
    this.input.addEventListener('keydown', (event) => this.handle(event) && event.preventDefault());
    for (const name of ['blur', 'pointerdown']) this.input.addEventListener(name, () => this.stopCompleting());
    for (const radio of this.modes)
      radio.addEventListener('change', () => listener.switched(radio.value as View['mode']));
    document.addEventListener('keydown', (event) => {
      const isTyping = (event.target as Element).closest('textarea, select, dialog') !== null;
      if (event.key !== '/' || isTyping || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.focus();
    });
  }

  focus(): void {
    this.input.focus();
  }

  show({ text, mode }: View): void {
    this.mode = mode;
    if (this.input.value !== text) this.input.value = text;
    for (const radio of this.modes) radio.checked = radio.value === mode;
    this.input.placeholder = mode === 'lql' ? 'word "a phrase" field>5' : 'Words, even misspelt';
    this.paint();
  }

  use(client: IndexClient): void {
    this.client = client;
  }

  showMistake(error?: CallaError): void {
    this.mistake.textContent = error?.message ?? '';
    if (error) this.mistake.scrollIntoView({ block: 'nearest' });
    this.input.ariaInvalid = String(error !== undefined);
    this.paint(error?.offset);
  }

  private paint(mistake?: number): void {
    const { value } = this.input;
    redraw(this.colours, this.mode === 'lql' ? drawLql(value, mistake) : value, '\n');
  }

  private handle(event: KeyboardEvent): boolean {
    if (event.isComposing) return false;
    if (this.list.handle(event)) return true;
    const { key, ctrlKey, shiftKey } = event;
    const { value, selectionStart } = this.input;
    if ((key === ' ' && ctrlKey) || (key === 'ArrowDown' && selectionStart === value.length)) {
      this.complete(true);
      return true;
    }
    if (['ArrowLeft', 'ArrowRight', 'Home', 'End', 'Escape', 'Enter'].includes(key)) this.stopCompleting();
    if (key !== 'Enter' || shiftKey) return false;
    this.listener.entered();
    return true;
  }

  private stopCompleting(): void {
    this.completing.abort();
    this.list.close();
  }

  /** Unasked, it offers only to finish a word that has been started, or a value where the operator has just been typed. */
  private async complete(isAsked: boolean): Promise<void> {
    this.stopCompleting();
    const { client } = this;
    const { value, selectionStart } = this.input;
    if (this.mode !== 'lql' || client === undefined) return;
    const { fields } = client.index;
    const { from, to, options } = completeLql(value, selectionStart, fields);
    const typed = value.slice(from, selectionStart);
    const compared = comparedAt(value, from);
    if (typed === '' && !isAsked && compared === undefined) return;
    this.span = { from, to };
    this.list.placeAt(from - value.slice(0, from).lastIndexOf('\n') - 1);
    const types = new Map(fields.map(({ name, type }) => [name, type]));
    this.offer(
      typed,
      options.map((option) => ({ ...option, detail: option.kind === 'field' ? types.get(option.label) : undefined })),
    );

    const field = fields.find(({ name }) => name === compared?.field);
    if (options.length > 0 || !field || !serves(field, 'spelling') || /[*~]|.["”]$/.test(typed)) return;
    this.completing = new AbortController();
    const start = typed.replace(/^["“]/, '');
    const isWhole = compared?.whole || (start === '' && field.column);
    const terms = await client.suggest(field.name, start, isWhole, this.completing.signal).catch(() => undefined);
    if (terms)
      this.offer(
        typed,
        terms.map((term) => ({ label: term, insert: spellName(term), kind: 'value' })),
      );
  }

  /** A word that is finished already comes first, so that Tab does not turn it into a longer one. */
  private offer(typed: string, options: Option[]): void {
    const isTyped = ({ label }: Option): number => Number(label.toLowerCase() === typed.toLowerCase());
    const hasNews = options.some(({ insert }) => insert.trim() !== typed);
    this.list.show(hasNews ? options.toSorted((a, b) => isTyped(b) - isTyped(a)) : []);
  }

  private accept({ insert }: Option): void {
    this.input.setSelectionRange(this.span.from, this.span.to);
    // Of the ways to change a text area, only this one can be undone.
    document.execCommand('insertText', false, insert);
    this.stopCompleting();
    if (/[=(]$/.test(insert)) this.complete(false);
  }
}
