import type { Answer, Hit, IndexClient } from './ask/IndexClient.js';
import type { View } from './View.js';

export interface LiveListener {
  /** The oldest first. */
  arrived(hits: Hit[]): void;
  /** The same search again, for its total, facets and figures. */
  recounted(answer: Answer): void;
  failed(error: unknown): void;
}

/** No more are kept, on the screen or on their way to it. */
export const MOST_LIVE_HITS = 200;
const DRAW_EVERY_MS = 200;
const LEAST_RECOUNT_PAUSE_MS = 1000;

/** Follows the writes that match one view, until `signal` ends it. */
export class LiveFeed {
  private readonly waiting: Hit[] = [];
  private isRecounting = false;
  private isBehind = false;

  /** Open it before the first search and start it after, so that no write falls between the two. */
  static async open(client: IndexClient, view: View, signal: AbortSignal): Promise<LiveFeed> {
    return new LiveFeed(client, view, signal, await client.follow(view, signal));
  }

  private constructor(
    private readonly client: IndexClient,
    private readonly view: View,
    private readonly signal: AbortSignal,
    private readonly events: AsyncIterable<{ matches: Hit }>,
  ) {}

  async start(listener: LiveListener): Promise<void> {
    const { waiting, signal } = this;
    const fail = (error: unknown): void => void (signal.aborted || listener.failed(error));
    const draw = (): void => {
      if (signal.aborted) return;
      listener.arrived(waiting.splice(0));
      this.isBehind = true;
      if (!this.isRecounting) this.recount(listener).catch(fail);
    };
    try {
      for await (const { matches } of this.events) {
        if (waiting.length === 0) setTimeout(draw, DRAW_EVERY_MS);
        if (waiting.push(matches) > MOST_LIVE_HITS) waiting.shift();
      }
    } catch (error) {
      fail(error);
    }
  }

  /** It rests four times as long as it searches, so that an open tab cannot keep a gateway busy. */
  private async recount(listener: LiveListener): Promise<void> {
    this.isRecounting = true;
    while (this.isBehind) {
      this.isBehind = false;
      const started = performance.now();
      listener.recounted(await this.client.search(this.view, this.signal));
      const pause = Math.max(LEAST_RECOUNT_PAUSE_MS, 4 * (performance.now() - started));
      await new Promise((resume) => setTimeout(resume, pause));
    }
    this.isRecounting = false;
  }
}
