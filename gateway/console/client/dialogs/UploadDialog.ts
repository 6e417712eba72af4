import { messageOf } from '../../../../grammar/CallaError.js';
import type { Uploaded } from '../../../http/routes/Uploaded.js';
import type { Gateway } from '../ask/Gateway.js';
import { byId, say } from '../dom.js';
import type { Listing } from '../TopBar.js';
import { type Control, nameControls } from './nameControls.js';

export interface UploadListener {
  /** What the gateway holds now. */
  list(): Promise<Listing>;
  loaded(report: Uploaded): void;
}

/** Loads a file that was chosen, or dropped anywhere on the page. Nothing is sent until the index is confirmed. */
export class UploadDialog {
  private readonly dialog = byId('upload-dialog', HTMLDialogElement);
  private readonly form = byId('upload-form', HTMLFormElement);
  private readonly file = byId('upload-file', HTMLInputElement);
  private readonly index = byId('upload-index', HTMLInputElement);
  private readonly replace = byId('upload-replace', HTMLInputElement);
  private readonly progress = byId('upload-progress', HTMLProgressElement);
  private readonly failure = byId('upload-failure', HTMLElement);
  private readonly submitButton = byId('upload-submit', HTMLButtonElement);
  private sending: AbortController | undefined;
  private listing: Listing | undefined;
  private listed: Promise<unknown> | undefined;
  /** The name that was taken from the last file. Any other was typed, and stays. */
  private suggested = '';

  constructor(
    private readonly gateway: Gateway,
    private readonly listener: UploadListener,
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

  /** What has been filled in stays while it is open, so a corrected file can be dropped on it. */
  open(): void {
    say(this.failure);
    if (this.dialog.open) return;
    this.form.reset();
    this.listing = undefined;
    this.describeEffect();
    this.dialog.showModal();
    this.listed = this.list().catch((error) => this.showFailure(error));
  }

  readonly inItsWords = (message: string): string => nameControls(message, (flag) => this.controlOf(flag));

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
    const file = this.file.files?.[0];
    if (file === undefined || ![this.suggested, ''].includes(this.index.value)) return;
    const plain = file.name
      .replace(/(\.\w+)?(\.gz)?$/i, '')
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase();
    this.suggested = plain.replace(/[^\w.-]+/g, '-').replace(/^[.-]+|[.-]+$/g, '') || 'upload';
    this.index.value = this.suggested;
    this.describeEffect();
  }

  private async list(): Promise<void> {
    this.listing = await this.listener.list();
    this.describeEffect();
  }

  private get exists(): boolean | undefined {
    return this.listing?.indexes.some(({ name }) => name === this.index.value);
  }

  /** Replacing is offered, and so sent, only for an index that the user has been told exists. */
  private describeEffect(): void {
    const { exists } = this;
    const name = this.index.value;
    const isAdmin = this.listing?.viewer.role === 'ADMIN';
    this.replace.disabled = !exists || !isAdmin;
    if (this.replace.disabled) this.replace.checked = false;
    const change = this.replace.checked ? `All that ${name} holds is replaced.` : `The rows are added to ${name}.`;
    const making = isAdmin ? 'A new index is made.' : `There is no ${name}, and this key cannot make an index.`;
    byId('upload-effect', HTMLElement).textContent =
      exists === undefined || name === '' ? '' : exists ? change : making;
  }

  private async send(): Promise<void> {
    const file = this.file.files?.[0];
    if (file === undefined || this.sending !== undefined) return;
    const sending = new AbortController();
    this.setSending(sending);
    say(this.failure);
    try {
      await this.checkEffect();
      const settings = new URLSearchParams({ name: file.name });
      for (const [name, value] of new FormData(this.form)) if (value !== '') settings.set(name, String(value));
      sending.signal.throwIfAborted();
      const report = await this.gateway.upload(this.index.value, file, settings, this.showProgress, sending.signal);
      this.dialog.close();
      this.listener.loaded(report);
    } catch (error) {
      if (!sending.signal.aborted) this.showFailure(await this.checkFile(file).then(() => error, messageOf));
    } finally {
      this.setSending(undefined);
    }
  }

  private async checkEffect(): Promise<void> {
    await this.listed;
    const promised = this.exists;
    await this.list();
    if (promised === false && this.exists)
      throw new Error(`${this.index.value} has just been made by someone else. Nothing was sent: look again.`);
  }

  /** A browser will not read a file that has changed since it was chosen, and reports that as a fault of the network. */
  private async checkFile(file: File): Promise<void> {
    try {
      await file.slice(0, 1).arrayBuffer();
    } catch {
      this.file.value = '';
      throw new Error(`${file.name} has changed since it was chosen. Choose it again; the settings are kept.`);
    }
  }

  /** Once the file is sent, how long indexing takes is unknown. */
  private readonly showProgress = (fraction: number): void => {
    if (fraction < 1) this.progress.value = fraction;
    else this.progress.removeAttribute('value');
  };

  private showFailure(error: unknown): void {
    const message = this.inItsWords(messageOf(error));
    if (message !== messageOf(error)) byId('upload-settings', HTMLDetailsElement).open = true;
    say(this.failure, message);
  }

  private controlOf(flag: string): Control | undefined {
    const control = this.form.querySelector<HTMLInputElement | HTMLSelectElement>(`[data-flag="${flag}"]`);
    if (control === null) return undefined;
    const texts = [...(control.closest('label')?.childNodes ?? [])].filter((node) => node instanceof Text);
    const options = control instanceof HTMLSelectElement ? [...control.options] : [];
    return {
      label: texts.map(({ data }) => data.trim()).join(''),
      isBox: control.type === 'checkbox',
      choices: Object.fromEntries(options.map(({ value, text }) => [value, text])),
    };
  }

  private setSending(sending: AbortController | undefined): void {
    this.sending = sending;
    this.progress.hidden = sending === undefined;
    this.submitButton.ariaDisabled = String(sending !== undefined);
  }
}
