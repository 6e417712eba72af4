/** The schema of the random documents: every field type, and every flag that changes how a field is kept. */
export const SCHEMA = {
  dynamic: false,
  defaultFields: ['title^2', 'body'],
  fields: {
    title: { type: 'text', column: true },
    body: { type: 'text' },
    notes: { type: 'text', analyzer: 'english', similarity: { k1: 0.9, b: 0.4 } },
    heading: { type: 'text', from: ['title', 'tag'] },
    tag: { type: 'keyword' },
    code: { type: 'keyword', column: false },
    shelf: { type: 'keyword', stored: false },
    'maker.city': { type: 'keyword' },
    price: { type: 'number' },
    rank: { type: 'number' },
    serial: { type: 'integer' },
    sold: { type: 'boolean' },
    at: { type: 'date' },
    client: { type: 'ip' },
    place: { type: 'geo' },
  },
};

export const fieldsOfType = (...types) =>
  Object.keys(SCHEMA.fields).filter((name) => types.includes(SCHEMA.fields[name].type));

/** The time at which the tests stop the clock, so that recency means the same to the engine and the model. */
export const NOW = Date.UTC(2024, 5, 1);
