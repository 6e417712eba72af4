import { readFileSync } from 'node:fs';
import { expect } from 'vitest';

const FILE = 'node_modules/vega-datasets/data/movies.json';

/** Ids sort as the films were written, so that ties fall alike on every kind of member. */
export const FILMS = JSON.parse(readFileSync(FILE, 'utf8')).map((film, i) => ({
  id: String(i).padStart(4, '0'),
  title: String(film.Title ?? ''),
  director: film.Director,
  genre: film['Major Genre'],
  studio: film.Distributor,
  year: Number(film['Release Date'].slice(-4)),
}));

const slipped = (text, random) => {
  const at = random.between(1, Math.max(1, text.length - 3));
  return text.slice(0, at) + random.pick(['', 'e', text[at] + text[at]]) + text.slice(at + 1);
};

const WAYS_TO_TYPE = [
  ({ title }) => title,
  ({ title }, random) => title.slice(0, random.between(1, title.length)),
  ({ title }, random) => `${slipped(title, random)} `,
  ({ title }, random) => slipped(title, random).slice(0, -2),
  ({ title }) => title.replace(/[ -]/, ''),
  ({ title }) => title.replace(/(\p{L}{3})(\p{L}{3})/u, '$1 $2'),
  ({ title }) => `${title}s `,
  ({ title }) => `cheapest ${title}`,
  ({ title }) => `"${title.split(' ').slice(0, 2).join(' ')}"`,
  ({ title, year }) => `${title} ${year}`,
  ({ title, director }, random) => `${title.split(' ').at(-1)} ${slipped(director ?? 'nobody', random)}`,
  ({ title, genre }) => `is there any ${genre} film that is called ${title}`,
];

/** What visitors might type for some of the films, in each way in turn. */
export function typedQueries(films, random, count) {
  const titled = films.filter(({ title }) => title.length > 3);
  return random.list(count, (n) => WAYS_TO_TYPE[n % WAYS_TO_TYPE.length](random.pick(titled), random));
}

/** For members whose order is approximate: the same documents, counted and read alike. */
export async function expectSameMatches(actual, expected, request) {
  const asked = { fields: [], limit: 1000, aggregations: { genre: { type: 'terms', field: 'genre' } }, ...request };
  const essence = ({ total, hits, aggregations, interpretation }) => ({
    total,
    ids: total > hits.length ? undefined : hits.map(({ id }) => id).sort(),
    aggregations,
    interpretation,
  });
  expect(essence(await actual.search(asked)), JSON.stringify(request)).toEqual(essence(await expected.search(asked)));
}
