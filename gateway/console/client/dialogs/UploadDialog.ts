import { messageOf } from '../../../../grammar/CallaError.js';
import { byId, say } from '../dom.js';
import type { Gateway, UploadReport } from '../Gateway.js';

/** Loads a file that was chosen, or dropped anywhere on the page. Nothing is sent until the index is confirmed. */
export class UploadDialog {
  private readonly dialog = byId('upload-dialog', HTMLDialogElement);
  private readonly form = byId('upload-form', HTMLFormElement);
  private readonly file = byId('upload-file', HTMLInputElement);
  private readonly index = byId('upload-index', HTMLInputElement);
  private readonly progress = byId('upload-progress', HTMLProgressElement);
  private readonly failure = byId('upload-failure', HTMLElement);
  private readonly submitButton = byId('upload-submit', HTMLButtonElement);
  private sending: AbortController | undefined;
  /** The names that are taken. */
  names: readonly string[] = [];

  constructor(
    private readonly gateway: Gateway,
    private readonly onLoaded: (report: UploadReport) => void,
  ) {
    this.file.addEventListener('change', () => this.nameAfterFile());
    this.form.addEventListener('input', () => this.describeEffect());
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.send();
    });
    this.dialog.addEventListener('close', () => this.dialog.open || this.sending?.abort());
    byId('upload-cancel', HTMLButtonElement).addEventListener('click', () => this.dialog.close());
    for (const name of ['dragover', 'dragleave', 'drop'] as const) document.addEventListener(name, this.onDrag);
  }

  open(): void {
    this.form.reset();
    this.describeEffect();
    say(this.failure);
    if (!this.dialog.open) this.dialog.showModal();
  }

  private readonly onDrag = (event: DragEvent): void => {
    const { type, dataTransfer } = event;
    if (!dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    document.body.classList.toggle('dropping', type === 'dragover');
    if (type !== 'drop' || this.sending !== undefined) return;
    this.open();
    if (dataTransfer.files.length !== 1) {
      say(this.failure, 'Drop one file at a time. For many, run calla index.');
      return;
    }
    this.file.files = dataTransfer.files;
    this.nameAfterFile();
    this.index.select();
  };

  private nameAfterFile(): void {
    const stem = (this.file.files?.[0]?.name ?? '').replace(/(\.\w+)?(\.gz)?$/i, '');
    const plain = stem.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
    this.index.value = plain.replace(/[^\w.-]+/g, '-').replace(/^[.-]+|[.-]+$/g, '') || 'upload';
    this.describeEffect();
  }

  private describeEffect(): void {
    const name = this.index.value;
    const change = new FormData(this.form).has('replace')
      ? `All that ${name} holds is replaced.`
      : `The rows are added to ${name}.`;
    byId('upload-effect', HTMLElement).textContent = this.names.includes(name) ? change : 'A new index is made.';
  }

  private async send(): Promise<void> {
    const file = this.file.files?.[0];
    if (file === undefined || this.sending !== undefined) return;
    const settings = new URLSearchParams({ name: file.name });
    for (const [name, value] of new FormData(this.form)) if (value !== '') settings.set(name, String(value));
    const sending = new AbortController();
    this.setSending(sending);
    say(this.failure);
    try {
      const report = await this.gateway.upload(this.index.value, file, settings, this.showProgress, sending.signal);
      this.dialog.close();
      this.onLoaded(report);
    } catch (error) {
      if (!sending.signal.aborted) this.showFailure(messageOf(error));
    } finally {
      this.setSending(undefined);
    }
  }

  /** Once the file is sent, how long indexing takes is unknown. */
  private readonly showProgress = (fraction: number): void => {
    if (fraction < 1) this.progress.value = fraction;
    else this.progress.removeAttribute('value');
  };

  /** A message that names a flag of `calla index` opens the settings that stand for those flags. */
  private showFailure(message: string): void {
    say(this.failure, message);
    if (/--(id|encoding|date-order|decimal|key|header-line)\b/.test(message))
      byId('upload-settings', HTMLDetailsElement).open = true;
  }

  private setSending(sending: AbortController | undefined): void {
    this.sending = sending;
    this.progress.hidden = sending === undefined;
    this.submitButton.ariaDisabled = String(sending !== undefined);
  }
}
