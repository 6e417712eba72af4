import { messageOf } from '../../../grammar/CallaError.js';
import type { Uploaded } from '../../http/routes/Uploaded.js';
import { AnswerPanel } from './AnswerPanel.js';
import { Gateway, isError } from './ask/Gateway.js';
import { IndexClient } from './ask/IndexClient.js';
import { MeaningSlider } from './box/MeaningSlider.js';
import { QueryBox } from './box/QueryBox.js';
import { drawReport } from './dialogs/drawReport.js';
import { HealthDialog } from './dialogs/HealthDialog.js';
import { KeyDialog } from './dialogs/KeyDialog.js';
import { UploadDialog } from './dialogs/UploadDialog.js';
import { byId, say } from './dom.js';
import { LiveFeed } from './LiveFeed.js';
import { type Listing, TopBar } from './TopBar.js';
import { type Navigate, urlOf, type View, viewOf } from './View.js';

/** Long enough to pass over the middle of a word, and short enough to feel immediate. */
const TYPING_PAUSE_MS = 90;
const RECONNECT_MS = 2000;
/** While keys are pressed, the indexes are looked at again no more often than this. */
const RECHECK_MS = 2000;

/** Keeps the screen, the URL and the gateway's answer in step with one `View`. */
export class Console {
  private readonly gateway = new Gateway({
    onRefusal: (refusal) => {
      // With no listing nothing is asked in the background, which would bring back a prompt that was cancelled.
      this.listing = undefined;
      this.topBar.offerKey();
      this.keyDialog.open(refusal);
    },
  });
  private readonly failure = byId('failure', HTMLElement);
  private readonly loaded = byId('loaded', HTMLElement);
  private readonly keyDialog = new KeyDialog(() => this.start());
  private readonly healthDialog = new HealthDialog(this.gateway);
  private readonly uploadDialog = new UploadDialog(this.gateway, {
    list: () => this.list(),
    loaded: (report) => this.showLoaded(report),
  });
  private readonly panel = new AnswerPanel((change) => this.navigate(change));
  private readonly slider = new MeaningSlider((change) => this.navigate(change));
  private readonly topBar = new TopBar({
    picked: (index) => this.navigate(({ mode }) => ({ ...blankView(index), mode })),
    picking: () => this.recheck(),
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
  private listedAt = 0;
  private isRechecking = false;
  private client: { index: string; ready: Promise<IndexClient> } | undefined;
  private searching = new AbortController();
  /** Of the next search: after a pause in the typing, or to connect again. */
  private timer = 0;
  /** A run of typing is one entry of the browser's history. */
  private isTyping = false;

  constructor() {
    addEventListener('popstate', () => {
      this.view = viewOf(location.search);
      this.isTyping = false;
      this.refresh().then(() => this.recheck());
    });
    addEventListener('focus', () => this.recheck());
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
    this.refresh().then(() => this.recheck());
  };

  /** Whoever writes a `sort by` means it, whatever the box said before. */
  private type(text: string): void {
    const sortClause = (lql: string): string | undefined => /\bsort\s+by\b.*/is.exec(lql)?.[0];
    const sort = sortClause(text) === sortClause(this.view.text) ? this.view.sort : undefined;
    this.view = { ...this.view, text, sort, page: 0 };
    this.abandonSearch();
    document.body.ariaBusy = 'true';
    this.timer = window.setTimeout(() => {
      this.remember(this.isTyping ? 'replaceState' : 'pushState');
      this.isTyping = true;
      this.refresh().then(() => this.recheck(RECHECK_MS));
    }, TYPING_PAUSE_MS);
  }

  private remember(how: 'pushState' | 'replaceState'): void {
    const url = urlOf(this.view);
    if (url !== location.search && this.view.index !== '') history[how](undefined, '', url);
  }

  private abandonSearch(): void {
    clearTimeout(this.timer);
    this.searching.abort();
  }

  /** Only the newest call shows anything, so a slow answer never overwrites a later one. */
  private async refresh(): Promise<void> {
    this.abandonSearch();
    document.body.ariaBusy = 'true';
    this.searching = new AbortController();
    const { signal } = this.searching;
    try {
      this.showFrame(this.listing ?? (await this.list(signal)));
      if (this.view.index !== '') await this.search(signal);
      say(this.failure);
      document.body.ariaBusy = 'false';
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
  }

  private async list(signal?: AbortSignal): Promise<Listing> {
    this.listing = await this.gateway.ask<Listing>('{ viewer { key role } indexes { name kind } }', undefined, signal);
    this.listedAt = performance.now();
    this.topBar.show(this.listing, this.view.index);
    this.healthDialog.offer(this.listing);
    return this.listing;
  }

  /** Others write too. If this fails, it is for the next search to say so. */
  private async recheck(unlessWithinMs = 0): Promise<void> {
    const { client } = this;
    if (this.isRechecking || this.listing === undefined || performance.now() - this.listedAt < unlessWithinMs) return;
    this.isRechecking = true;
    try {
      const [{ indexes }, open] = await Promise.all([this.list(), client?.ready]);
      const hasChanged = await open?.recheck();
      if (client !== this.client) return;
      this.topBar.describe(open?.index);
      if (hasChanged || (this.view.index === '' && indexes.length > 0)) this.refresh();
    } catch {
      return;
    } finally {
      this.isRechecking = false;
    }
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
    this.topBar.show(listing, index);
    this.box.show(this.view);
    this.panel.showAsked(this.view);
  }

  private async search(signal: AbortSignal): Promise<void> {
    const { view } = this;
    const client = await this.clientOf(view.index);
    signal.throwIfAborted();
    this.topBar.describe(client.index);
    this.box.use(client);
    this.slider.show(view, client.index);
    const feed = view.isLive ? await LiveFeed.open(client, view, signal) : undefined;
    const answer = await client.search(view, signal);
    this.box.showMistake();
    this.panel.show(answer, client);
    feed?.start({
      arrived: (hits) => this.panel.showArrivals(hits),
      recounted: (again) => {
        this.panel.showFigures(again, client);
        this.recheck();
      },
      failed: (error) => this.fail(error),
    });
  }

  /** An index is described once, however many keys are pressed meanwhile. */
  private clientOf(index: string): Promise<IndexClient> {
    if (this.client?.index === index) return this.client.ready;
    const ready = IndexClient.open(this.gateway, index);
    this.client = { index, ready };
    this.panel.clear();
    this.topBar.describe();
    ready.catch(() => {
      if (this.client?.ready === ready) this.client = undefined;
    });
    return ready;
  }

  private fail(error: unknown): void {
    this.abandonSearch();
    document.body.ariaBusy = 'false';
    // A subscriber that falls behind is dropped with LIMIT, and a new one starts from the present.
    const isBehind = isError(error, 'LIMIT') && error.message.includes('subscriberLagMs');
    const isPassing = this.view.isLive && (isBehind || isError(error, 'IO', 'CLOSED', 'BUSY', 'TIMEOUT'));
    const mistake = !isPassing && isError(error, 'LQL_SYNTAX', 'BAD_QUERY', 'LIMIT') ? error : undefined;
    if (isPassing) this.timer = window.setTimeout(() => this.refresh(), RECONNECT_MS);
    this.panel.showFailure();
    this.box.showMistake(mistake);
    const cannotFollow = this.view.isLive && isError(error, 'UNSUPPORTED');
    const remedy = isPassing ? ' Live is connecting again.' : cannotFollow ? ' Switch Live off to search.' : '';
    const cause = isError(error, 'UNAUTHENTICATED') ? 'Enter a key to search this gateway.' : messageOf(error);
    say(this.failure, mistake ? undefined : cause + remedy);
  }

  private showLoaded(report: Uploaded): void {
    say(this.loaded, drawReport(report, this.uploadDialog.inItsWords));
    this.view = blankView(report.index);
    this.remember('pushState');
    this.start();
  }
}

function blankView(index: string): View {
  return { ...viewOf(''), index };
}
