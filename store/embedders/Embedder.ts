import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import pLimit, { type LimitFunction } from 'p-limit';
import { CallaError, messageOf } from '../../grammar/CallaError.js';
import { withDefaults } from '../../grammar/limits.js';
import type { EmbedderSettings, EmbedderTuning } from './EmbedderSettings.js';
import { localModel } from './localModel.js';
import { type Model, ModelFault } from './Model.js';
import { openAiModel } from './openAiModel.js';
import { workerModel } from './workerModel.js';

export interface EmbedOptions {
  signal?: AbortSignal;
  /** Hears of each batch that is done, with its number of texts. */
  onBatch?(texts: number): void;
}

const DEFAULTS = { batchSize: 32, timeoutMs: 60_000, retries: 4, retryMs: 250, maxCharacters: 8000 };
const SERVER_CONCURRENCY = 4;
const LONGEST_PAUSE_MS = 60_000;
const RECENT_QUERIES = 1000;

/** Turns texts into vectors by one model: in batches, with a timeout, and trying again after a failure that may pass. */
export class Embedder {
  private readonly tuning: EmbedderTuning & typeof DEFAULTS;
  private readonly inTurn: LimitFunction;
  /** Searches for one text share a call, and a failure is not remembered. */
  private readonly recent = new LRUCache<string, Float32Array>({
    max: RECENT_QUERIES,
    ignoreFetchAbort: true,
    fetchMethod: async (text) => (await this.callAgain([text], Math.min(1, this.tuning.retries)))[0],
  });

  private constructor(
    private readonly name: string,
    private readonly source: Model,
    settings: EmbedderSettings,
  ) {
    this.tuning = withDefaults<Embedder['tuning']>(DEFAULTS, settings);
    this.inTurn = pLimit(settings.concurrency ?? ('url' in settings ? SERVER_CONCURRENCY : 1));
  }

  static async load(name: string, settings: EmbedderSettings): Promise<Embedder> {
    if ('url' in settings) return new Embedder(name, openAiModel(settings), settings);
    try {
      return new Embedder(name, await (settings.worker ? workerModel : localModel)(settings), settings);
    } catch (cause) {
      throw new CallaError('EMBEDDER_FAILED', `The embedder "${name}" did not load: ${sentence(cause)}`, { cause });
    }
  }

  get model(): string {
    return this.source.name;
  }

  /** The vector of a search's text. It waits behind no documents. */
  query(text: string): Promise<Float32Array> {
    return this.recent.forceFetch(this.prepared(text, this.tuning.queryPrefix));
  }

  /** A vector for each text, or `EMBEDDER_FAILED`. Equal texts are sent once, and after a failure no more are sent. */
  async documents(texts: readonly string[], { signal, onBatch }: EmbedOptions = {}): Promise<Float32Array[]> {
    const { batchSize, retries, documentPrefix } = this.tuning;
    const inputs = texts.map((text) => this.prepared(text, documentPrefix));
    // A model pads a batch to its longest text, so texts of like length go together.
    const waiting = [...new Set(inputs)].sort((a, b) => a.length - b.length);
    const vectors = new Map<string, Float32Array>();
    const failed = new AbortController();
    const ended = AbortSignal.any(signal ? [signal, failed.signal] : [failed.signal]);
    let next = 0;
    const work = async (): Promise<void> => {
      while (next < waiting.length) {
        const batch = waiting.slice(next, next + batchSize);
        next += batchSize;
        for (const [i, vector] of (await this.callAgain(batch, retries, ended)).entries())
          vectors.set(batch[i], vector);
        onBatch?.(batch.length);
        // A model on this thread may never let the event loop turn.
        await setImmediate();
      }
    };
    await Promise.all(Array.from({ length: this.inTurn.concurrency }, work)).catch((error) => {
      failed.abort();
      throw signal?.aborted ? signal.reason : error;
    });
    return inputs.map((input) => vectors.get(input) as Float32Array);
  }

  private prepared(text: string, prefix = ''): string {
    return prefix + text.slice(0, this.tuning.maxCharacters).toWellFormed();
  }

  /** Documents come with a `signal`, and take turns. */
  private async callAgain(texts: string[], retries: number, signal?: AbortSignal): Promise<Float32Array[]> {
    const call = (): Promise<unknown> => this.call(texts, signal);
    for (let retry = 0; ; retry++) {
      try {
        return asVectors(await (signal ? this.inTurn(call) : call()), texts.length);
      } catch (cause) {
        signal?.throwIfAborted();
        const { passes = true, pauseMs } = cause instanceof ModelFault ? cause : {};
        if (!passes || retry === retries) {
          const times = retry > 0 ? ` ${retry + 1} times` : '';
          const message = `The embedder "${this.name}" failed${times}: ${sentence(cause)}`;
          throw new CallaError('EMBEDDER_FAILED', message, { cause });
        }
        // Callers that failed together should not all come back together.
        const backoffMs = this.tuning.retryMs * 2 ** retry * (1 + Math.random() / 4);
        await sleep(Math.min(pauseMs ?? backoffMs, LONGEST_PAUSE_MS), undefined, { signal });
      }
    }
  }

  /** Ends in time whether or not the model heeds its signal. */
  private call(texts: string[], signal?: AbortSignal): Promise<unknown> {
    const { timeoutMs } = this.tuning;
    const ending = new AbortController();
    const cancel = (): void => ending.abort();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', cancel);
    const late = new DOMException(`it gave no answer in ${timeoutMs} ms. Its setting is timeoutMs`, 'TimeoutError');
    const timer = setTimeout(() => ending.abort(late), timeoutMs);
    return new Promise((resolve, reject) => {
      ending.signal.addEventListener('abort', () => reject(ending.signal.reason));
      this.source.embed([...texts], ending.signal).then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    });
  }
}

function asVectors(answer: unknown, count: number): Float32Array[] {
  if (!Array.isArray(answer) || answer.length !== count) {
    const given = Array.isArray(answer) ? `${answer.length} vectors` : 'no list of vectors';
    throw new ModelFault(`it gave ${given} for ${count === 1 ? '1 text' : `${count} texts`}`, false);
  }
  return answer.map((item) => {
    const numbers: unknown[] = Array.isArray(item) || ArrayBuffer.isView(item) ? (item as unknown[]) : [];
    if (numbers.length > 0 && numbers.every((x) => typeof x === 'number' && Number.isFinite(Math.fround(x)))) {
      return new Float32Array(numbers as number[]);
    }
    throw new ModelFault('it gave a vector that is not a list of finite numbers', false);
  });
}

function sentence(thrown: unknown): string {
  return messageOf(thrown).replace(/\.?$/, '.');
}
