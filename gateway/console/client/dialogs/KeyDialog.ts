import { messageOf } from '../../../../grammar/CallaError.js';
import { byId, say } from '../dom.js';
import type { Gateway } from '../Gateway.js';

/** Asks for a key, and keeps only one that the gateway accepts. */
export class KeyDialog {
  private readonly dialog = byId('key-dialog', HTMLDialogElement);
  private readonly input = byId('key-input', HTMLInputElement);
  private readonly failure = byId('key-failure', HTMLElement);
  private readonly forget = byId('key-forget', HTMLButtonElement);

  constructor(
    private readonly gateway: Gateway,
    private readonly onChange: () => void,
  ) {
    byId('key-form', HTMLFormElement).addEventListener('submit', (event) => {
      event.preventDefault();
      this.submit();
    });
    this.forget.addEventListener('click', () => {
      gateway.key = undefined;
      location.reload();
    });
  }

  open(reason?: string): void {
    say(this.failure, reason);
    this.forget.hidden = this.gateway.key === undefined;
    if (!this.dialog.open) this.dialog.showModal();
  }

  private async submit(): Promise<void> {
    const { gateway } = this;
    const before = gateway.key;
    const key = this.input.value.trim();
    if (!/^[ -~]+$/.test(key)) return say(this.failure, 'A key has only ASCII characters. Check what was pasted.');
    gateway.key = key;
    try {
      await gateway.ask('{ viewer { key } }');
    } catch (error) {
      gateway.key = before;
      return say(this.failure, messageOf(error));
    }
    this.input.value = '';
    this.dialog.close();
    this.onChange();
  }
}
