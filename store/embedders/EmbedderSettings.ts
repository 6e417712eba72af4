import { CallaError } from '../../grammar/CallaError.js';
import * as is from '../../grammar/Input.js';
import { LONGEST_TIMER_MS } from '../../grammar/limits.js';

/** What turns texts into vectors. It comes from the options or the config, never from a schema or a request. */
export type EmbedderSettings = ModuleEmbedder | OpenAiEmbedder | TransformersEmbedder;

export interface EmbedderTuning {
  /** Texts in one call. Default 32. */
  batchSize?: number;
  /** Calls for documents that may be under way at once. Default: 4 to a server, and otherwise 1. */
  concurrency?: number;
  /** For one call. Default 60,000. */
  timeoutMs?: number;
  /** How often a call that failed is made again. Default 4. A search retries once at most. */
  retries?: number;
  /** The pause before the first retry. Later ones double, or follow `Retry-After`, up to a minute. Default 250. */
  retryMs?: number;
  /** A longer text is cut to this many characters. Default 8,000. */
  maxCharacters?: number;
  /** For a model that is told what it reads, as by `query: ` and `passage: `. */
  queryPrefix?: string;
  documentPrefix?: string;
}

export interface ModuleEmbedder extends EmbedderTuning {
  /** The path or URL of a module whose export `embed(texts)` resolves to a vector for each text. */
  module: string;
  /** The name that an index records. Default: the module's export `model`, or else the name of its file. */
  model?: string;
  /** Runs the module on a thread of its own, so that a model which computes holds up no search. */
  worker?: boolean;
}

/** A server that speaks OpenAI's protocol for embeddings. */
export interface OpenAiEmbedder extends EmbedderTuning {
  /** Such as `https://api.openai.com/v1`, with or without `/embeddings`. */
  url: string;
  model: string;
  key?: string;
  /** Asks for shortened vectors, of a model that has them. */
  dimensions?: number;
}

/** A model that Transformers.js runs. The package `@huggingface/transformers` must be installed. */
export interface TransformersEmbedder extends EmbedderTuning {
  /** The id of a model, or the absolute path of its folder. */
  transformers: string;
  /** Default `mean`. */
  pooling?: 'mean' | 'cls';
  /** Which of the model's files to load, such as `q8`. */
  dtype?: string;
  /** As for a module. */
  worker?: boolean;
}

/** Unlike the usual checks, it never shows the value, which may be a secret in the wrong place. */
function quietly(what: string, test: (value: unknown) => boolean): is.Check {
  return (value) => {
    if (!test(value)) throw new is.BadInput(`must be ${what}.`);
  };
}

const whole = (least: number, most: number): is.Check =>
  quietly(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
  );
const name = quietly('a string that is not empty', (value) => typeof value === 'string' && value !== '');
const key = quietly('ASCII with no space in it', (value) => typeof value === 'string' && /^[!-~]+$/.test(value));
const url = quietly('an http or https URL with no user or password', (value) => {
  if (typeof value !== 'string' || !URL.canParse(value)) return false;
  const { protocol, username, password } = new URL(value);
  return /^https?:$/.test(protocol) && username + password === '';
});

const TUNING: Record<keyof EmbedderTuning, is.Check> = {
  batchSize: whole(1, 2048),
  concurrency: whole(1, 256),
  timeoutMs: whole(1, LONGEST_TIMER_MS),
  retries: whole(0, 20),
  retryMs: whole(0, 60_000),
  maxCharacters: whole(1, 1 << 20),
  queryPrefix: is.string,
  documentPrefix: is.string,
};

const KINDS: Record<string, is.Check> = {
  module: is.shape({ module: name }, { model: name, worker: is.boolean, ...TUNING }),
  url: is.shape({ url, model: name }, { key, dimensions: whole(1, 1 << 16), ...TUNING }),
  transformers: is.shape(
    { transformers: name },
    { pooling: is.oneOf('mean', 'cls'), dtype: name, worker: is.boolean, ...TUNING },
  ),
};

const checkEach = is.recordOf((settings) => {
  const kinds = Object.keys(KINDS).filter((kind) => is.isRecord(settings) && kind in settings);
  if (kinds.length !== 1) throw new is.BadInput('must be { module }, { url, model, key } or { transformers }.');
  KINDS[kinds[0]](settings);
});

/** Throws `BAD_CONFIG`. */
export function checkEmbedders(embedders: unknown): void {
  try {
    if (embedders !== undefined) checkEach(embedders);
  } catch (error) {
    if (error instanceof is.BadInput) throw new CallaError('BAD_CONFIG', `embedders${error.path} ${error.message}`);
    throw error;
  }
}
