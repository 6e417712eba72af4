import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Embedder } from './Embedder.js';
import { checkEmbedders, type EmbedderSettings } from './EmbedderSettings.js';

/** Indexes that are opened with the same settings share the model, its turns and its recent queries. */
const loaded = new WeakMap<EmbedderSettings, Promise<Embedder>>();

/** The embedders that an index was opened with, by name. Each is loaded when it is first needed. */
export class Embedders {
  readonly #settings: ReadonlyMap<string, EmbedderSettings>;

  constructor(settings?: Record<string, EmbedderSettings>) {
    checkEmbedders(settings);
    this.#settings = new Map(Object.entries(settings ?? {}));
  }

  has(name: string): boolean {
    return this.#settings.has(name);
  }

  async get(name: string): Promise<Embedder> {
    const settings = this.#settings.get(name);
    if (settings === undefined) {
      const remedy = 'Declare it under "embedders", in the options or in the config file.';
      throw new CallaError('BAD_CONFIG', `There is no embedder ${shown(name)}. ${remedy}`);
    }
    const embedder =
      loaded.get(settings) ?? import('./Embedder.js').then(({ Embedder }) => Embedder.load(name, settings));
    loaded.set(settings, embedder);
    return embedder.catch((error) => {
      loaded.delete(settings);
      throw error;
    });
  }
}
