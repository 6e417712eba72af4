import { messageOf } from '../../../../grammar/CallaError.js';
import { Gateway } from '../ask/Gateway.js';
import { storedKey, storeKey } from '../ask/storedKey.js';
import { h, say } from '../dom.js';

/** Asks for a key, and keeps only one that the gateway accepts. It makes its own elements, since GraphiQL has it too. */
export class KeyDialog {
  private readonly title = h('h2', { id: 'key-title' });
  private readonly input = h('input', { type: 'password', autocomplete: 'off', required: true });
  private readonly failure = h('p', { class: 'note failed', role: 'alert', hidden: true });
  private readonly forget = h('button', { type: 'button', class: 'apart', click: forgetKey }, 'Forget the key');
  private readonly dialog = h(
    'dialog',
    { id: 'key-dialog', 'aria-labelledby': 'key-title', close: () => (this.input.value = '') },
    h(
      'form',
      { submit: (event) => this.submit(event) },
      this.title,
      h('label', {}, 'Key or token ', this.input),
      h('p', { class: 'quiet' }, 'It is kept until this tab is closed.'),
      this.failure,
      h(
        'footer',
        {},
        this.forget,
        h('button', { type: 'button', click: () => this.dialog.close() }, 'Cancel'),
        h('button', { type: 'submit', class: 'primary' }, 'Use this key'),
      ),
    ),
  );

  constructor(private readonly onChange?: () => void) {
    document.body.append(this.dialog);
  }

  /** Without a `refusal`, it is the user who wants another key. It resolves when the dialog closes. */
  open(refusal?: Error): Promise<unknown> {
    const closed = new Promise((resolve) => this.dialog.addEventListener('close', resolve, { once: true }));
    if (this.dialog.open) return closed;
    const hasKey = storedKey() !== undefined;
    this.title.textContent = hasKey && !refusal ? 'Use another key' : 'This gateway needs a key';
    this.forget.hidden = !hasKey;
    say(this.failure, hasKey ? refusal?.message : undefined);
    this.dialog.showModal();
    return closed;
  }

  private async submit(event: Event): Promise<void> {
    event.preventDefault();
    const key = this.input.value.trim();
    if (!/^[ -~]+$/.test(key)) return say(this.failure, 'A key has only ASCII characters. Check what was pasted.');
    try {
      await new Gateway({ key: () => key }).ask('{ viewer { key } }');
    } catch (error) {
      return say(this.failure, messageOf(error));
    }
    storeKey(key);
    this.dialog.close();
    this.onChange?.();
  }
}

function forgetKey(): void {
  storeKey(undefined);
  location.reload();
}
