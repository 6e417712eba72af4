import type { Schema } from '../../../engine/schema/Schema.js';

/** By ISO 639-1 code. Each is also the name of an analyzer. */
const LANGUAGES = new Map(
  Object.entries({
    ar: 'arabic',
    da: 'danish',
    de: 'german',
    en: 'english',
    es: 'spanish',
    fi: 'finnish',
    fr: 'french',
    hu: 'hungarian',
    it: 'italian',
    nb: 'norwegian',
    nl: 'dutch',
    no: 'norwegian',
    pt: 'portuguese',
    ro: 'romanian',
    ru: 'russian',
    sv: 'swedish',
    tr: 'turkish',
  }),
);

/**
 * The fields of a site in a language such as `pt-BR`. Words are indexed as written, for completion and for exact
 * matches to rank first, and once more in `stems`, so that "merging" finds "merges".
 */
export function pageSchema(tag?: string): Schema {
  const language = LANGUAGES.get((tag ?? 'en').toLowerCase().split(/[-_]/)[0]);
  return {
    ...(tag && language && { language }),
    defaultFields: ['entry^4', 'title^3', 'heading^2', 'content', 'stems'],
    fields: {
      id: { type: 'keyword', indexed: false, column: false },
      permalink: { type: 'keyword' },
      page: { type: 'keyword' },
      title: { type: 'text', column: true },
      heading: { type: 'text' },
      entry: { type: 'text' },
      type: { type: 'keyword' },
      date: { type: 'date' },
      content: { type: 'text' },
      stems: { type: 'text', analyzer: language ?? 'standard', from: ['title', 'heading', 'content'] },
    },
  };
}
