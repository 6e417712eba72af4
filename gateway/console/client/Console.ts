import { CallaError, messageOf } from '../../../grammar/CallaError.js';
import { AnswerPanel, type Navigate } from './AnswerPanel.js';
import { QueryBox } from './box/QueryBox.js';
import { describeIndex } from './describeIndex.js';
import { GraphqlDialog } from './dialogs/GraphqlDialog.js';
import { KeyDialog } from './dialogs/KeyDialog.js';
import { UploadDialog } from './dialogs/UploadDialog.js';
import { byId, say } from './dom.js';
import { Gateway, type UploadReport } from './Gateway.js';
import { type Answer, IndexClient } from './IndexClient.js';
import { counted } from './labels.js';
import { type Listing, TopBar } from './TopBar.js';
import { urlOf, type View, viewOf } from './View.js';

/** Long enough to pass over the middle of a word, and short enough to feel immediate. */
const TYPING_PAUSE_MS = 90;
const QUERY_MISTAKES = ['LQL_SYNTAX', 'BAD_QUERY', 'LIMIT'];

/** Keeps the screen, the URL and the gateway's answer in step with one `View`. */
export class Console {
  private readonly gateway = new Gateway();
  private readonly failure = byId('failure', HTMLElement);
  private readonly loaded = byId('loaded', HTMLElement);
  private readonly keyDialog = new KeyDialog(this.gateway, () => this.start());
  private readonly uploadDialog = new UploadDialog(this.gateway, (report) => this.showLoaded(report));
  private readonly graphqlDialog = new GraphqlDialog();
  private readonly panel = new AnswerPanel((change) => this.navigate(change));
  private readonly topBar = new TopBar({
    picked: (index) => this.navigate(({ mode }) => ({ ...blankView(index), mode })),
    wantsUpload: () => this.uploadDialog.open(),
    wantsKey: () => this.keyDialog.open(),
  });
  private readonly box = new QueryBox({
    typed: (text) => this.type(text),
    entered: () => this.navigate(() => ({})),
    switched: (mode) => this.navigate(() => ({ mode })),
  });

  private view = viewOf(location.search);
  private listing: Listing | undefined;
  private client: { index: string; ready: Promise<IndexClient> } | undefined;
  private answer: Answer | undefined;
  private searching = new AbortController();
  private typingTimer = 0;
  /** A run of typing is one entry of the browser's history. */
  private isTyping = false;

  constructor() {
    addEventListener('popstate', () => {
      this.view = viewOf(location.search);
      this.isTyping = false;
      this.refresh();
    });
    byId('graphql', HTMLButtonElement).addEventListener('click', () => {
      if (this.answer) this.graphqlDialog.open(this.answer.graphql, this.gateway.key !== undefined);
    });
  }

  /** Forgets all that was learned of the gateway, and asks again. */
  async start(): Promise<void> {
    this.listing = undefined;
    this.client = undefined;
    await this.refresh();
    if (matchMedia('(hover: hover)').matches && document.activeElement === document.body) this.box.focus();
  }

  private readonly navigate: Navigate = (change) => {
    this.view = { ...this.view, page: 0, ...change(this.view) };
    this.isTyping = false;
    say(this.loaded);
    this.remember('pushState');
    this.refresh();
  };

  private type(text: string): void {
    this.view = { ...this.view, text, page: 0 };
    this.abandonSearch();
    this.typingTimer = window.setTimeout(() => {
      this.remember(this.isTyping ? 'replaceState' : 'pushState');
      this.isTyping = true;
      this.refresh();
    }, TYPING_PAUSE_MS);
  }

  private remember(how: 'pushState' | 'replaceState'): void {
    const url = urlOf(this.view);
    if (url !== location.search && this.view.index !== '') history[how](undefined, '', url);
  }

  private abandonSearch(): void {
    clearTimeout(this.typingTimer);
    this.searching.abort();
    document.body.ariaBusy = 'true';
  }

  /** Only the newest call shows anything, so a slow answer never overwrites a later one. */
  private async refresh(): Promise<void> {
    this.abandonSearch();
    this.searching = new AbortController();
    const { signal } = this.searching;
    try {
      this.listing ??= await this.gateway.ask<Listing>(
        '{ viewer { key role } indexes { name kind } }',
        undefined,
        signal,
      );
      this.showFrame(this.listing);
      if (this.view.index !== '') await this.search(signal);
      say(this.failure);
    } catch (error) {
      if (!signal.aborted) this.showFailure(error);
    }
    if (!signal.aborted) document.body.ariaBusy = 'false';
  }

  private showFrame(listing: Listing): void {
    if (this.view.index === '') {
      this.view = { ...this.view, index: listing.indexes.at(0)?.name ?? '' };
      this.remember('replaceState');
    }
    const { index, text } = this.view;
    document.title = [text.trim(), index, 'Calla'].filter((part) => part !== '').join(' · ');
    byId('welcome', HTMLElement).hidden = index !== '';
    byId('search', HTMLElement).hidden = index === '';
    this.uploadDialog.names = listing.indexes.map(({ name }) => name);
    this.topBar.show(listing, index);
    this.box.show(this.view);
  }

  private async search(signal: AbortSignal): Promise<void> {
    const client = await this.clientOf(this.view.index);
    signal.throwIfAborted();
    this.topBar.describe(client.index);
    this.box.use(client);
    this.answer = await client.search(this.view, signal);
    this.box.showMistake();
    this.panel.show(this.answer, client);
  }

  /** An index is described once, however many keys are pressed meanwhile. */
  private clientOf(index: string): Promise<IndexClient> {
    if (this.client?.index === index) return this.client.ready;
    const ready = describeIndex(this.gateway, index).then((description) => new IndexClient(this.gateway, description));
    this.client = { index, ready };
    this.answer = undefined;
    this.panel.clear();
    this.topBar.describe();
    ready.catch(() => {
      if (this.client?.ready === ready) this.client = undefined;
    });
    return ready;
  }

  private showFailure(error: unknown): void {
    const mistake = error instanceof CallaError && QUERY_MISTAKES.includes(error.code) ? error : undefined;
    this.panel.showFailure(this.view);
    this.box.showMistake(mistake);
    say(this.failure, mistake ? undefined : messageOf(error));
    if (!(error instanceof CallaError) || error.code !== 'UNAUTHENTICATED') return;
    this.topBar.offerKey();
    this.keyDialog.open(this.gateway.key === undefined ? undefined : error.message);
  }

  private showLoaded({ index, documents, replaced, skipped, badRows, warnings }: UploadReport): void {
    const over = replaced ? ` That replaced ${counted(replaced, 'existing document')}.` : '';
    const without = skipped > 0 ? `, and skipped ${counted(skipped, 'bad row')}` : '';
    say(
      this.loaded,
      [`Loaded ${counted(documents, 'document')} into ${index}${without}.${over}`, ...badRows, ...warnings].join('\n'),
    );
    this.view = blankView(index);
    this.remember('pushState');
    this.start();
  }
}

function blankView(index: string): View {
  return { index, text: '', mode: 'lql', ticks: new Map(), facets: undefined, sort: undefined, page: 0 };
}
