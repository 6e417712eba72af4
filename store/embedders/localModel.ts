import { basename, isAbsolute } from 'node:path';
import { urlOfModule } from '../../engine/plugins/Plugins.js';
import { messageOf } from '../../grammar/CallaError.js';
import type { ModuleEmbedder, TransformersEmbedder } from './EmbedderSettings.js';
import type { Model } from './Model.js';

export type LocalEmbedder = ModuleEmbedder | TransformersEmbedder;

/** What is used of Transformers.js. It is an optional peer, so its own types may not be there. */
interface Transformers {
  pipeline(task: 'feature-extraction', model: string, options: { dtype?: string }): Promise<Extractor>;
}

type Extractor = (texts: string[], options: { pooling: string; normalize: true }) => Promise<{ tolist(): unknown }>;

const TRANSFORMERS = '@huggingface/transformers';

/** Loads a model that runs on this thread. */
export function localModel(settings: LocalEmbedder): Promise<Model> {
  return 'module' in settings ? moduleModel(settings) : transformersModel(settings);
}

async function moduleModel({ module, model }: ModuleEmbedder): Promise<Model> {
  const url = urlOfModule(module);
  const exports = await import(url);
  const parts = exports.embed === undefined ? Object(exports.default) : exports;
  if (typeof parts.embed !== 'function') throw new Error('Its module exports no function "embed"');
  return {
    name: model ?? (typeof parts.model === 'string' ? parts.model : basename(new URL(url).pathname)),
    embed: async (texts, signal) => parts.embed(texts, { signal }),
  };
}

async function transformersModel({ transformers, pooling = 'mean', dtype }: TransformersEmbedder): Promise<Model> {
  const { pipeline } = await loadTransformers();
  const extract = await pipeline('feature-extraction', transformers, { dtype });
  return {
    // A folder may move, and so only its own name counts.
    name: isAbsolute(transformers) ? basename(transformers) : transformers,
    embed: async (texts) => (await extract(texts, { pooling, normalize: true })).tolist(),
  };
}

async function loadTransformers(): Promise<Transformers> {
  // Only a `try` tells a bundler that the package may be missing.
  try {
    return await import(TRANSFORMERS);
  } catch (cause) {
    throw new Error(`${messageOf(cause)}. Run: npm install ${TRANSFORMERS}`, { cause });
  }
}
