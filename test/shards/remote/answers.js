/** Books whose scores differ, and tie too. */
export const books = (count, from = 0) =>
  Array.from({ length: count }, (_, n) => {
    const i = from + n;
    return {
      id: `b${i}`,
      title: `${'sea '.repeat(1 + (i % 3))}${['star', 'wolf', 'stone', 'storm'][i % 4]}${' tale'.repeat(i % 5)}`,
      genre: ['drama', 'comedy', 'action'][i % 3],
      price: i % 7,
    };
  });

export const BOOK_SCHEMA = {
  fields: { title: { type: 'text' }, genre: { type: 'keyword' }, price: { type: 'number' } },
};

/** A request that takes all three steps: highlights are not prefetched. */
export const THREE_STEPS = { lql: 'sea or wolf facet genre', highlight: { fields: ['title'] } };

/** What must not depend on where the documents are. */
export function essence({ total, maxScore, hits, aggregations, warnings, shards }) {
  const placeless = hits.map(({ id, score, fields, highlights }) => ({ id, score, fields, highlights }));
  return { total, maxScore, hits: placeless, aggregations, warnings, failed: shards.failed };
}

/** `shard`, with `action` awaited just before each `step` of it: `pin`, `statistics`, `query` or `fetch`. */
export function before(step, action, shard) {
  const hooked = (target) =>
    Object.create(target, {
      [step]: {
        async value(...args) {
          await action();
          return target[step](...args);
        },
      },
    });
  if (step === 'pin') return hooked(shard);
  return {
    name: shard.name,
    async pin(...args) {
      const reader = await shard.pin(...args);
      const search = (...options) => {
        const real = reader.search(...options);
        const steps = ['statistics', 'query', 'fetch'].map((name) => [name, real[name].bind(real)]);
        return hooked(Object.fromEntries(steps));
      };
      return Object.create(reader, { search: { value: search } });
    },
  };
}
