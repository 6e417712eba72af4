import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CALLA, startGateway } from '../../support/gateway.js';

const FILE = 'node_modules/vega-datasets/data/movies.json';
const LQL = 'Director=spielberg and "IMDB Rating">=7.5 returns Title';
const movies = JSON.parse(readFileSync(FILE, 'utf8'));

let gateway;
const calla = (...args) =>
  execFileSync(process.execPath, [CALLA, ...args, '--data', gateway.folder], { encoding: 'utf8', stdio: 'pipe' });

beforeAll(async () => {
  gateway = await startGateway();
  calla('index', 'movies', FILE, '--shards', '4');
});
afterAll(() => gateway.close());

test('the command line, lql, query and where give the same right hits', async () => {
  const data = await gateway.ask(
    `query ($lql: String) {
      lql: search(index: "movies", lql: $lql, limit: 50) { total hits { id score fields } }
      query: search(index: "movies", limit: 50, query: { and: [
        { equals: { field: "Director", value: "spielberg" } }
        { range: { field: "IMDB Rating", gte: 7.5 } }
      ] }) { total hits { id score fields(names: ["Title"]) } }
      where: movies(limit: 50, where: { director: { eq: "spielberg" }, imdbRating: { gte: 7.5 } }) {
        total hits { id score fields(names: ["Title"]) }
      }
    }`,
    { lql: LQL },
  );
  const titles = movies
    .filter((movie) => /spielberg/i.test(movie.Director) && movie['IMDB Rating'] >= 7.5)
    .map(({ Title }) => Title);
  expect(titles.length).toBeGreaterThan(5);
  expect(data.lql.hits.map(({ fields }) => fields)).toEqual(titles.map((Title) => ({ Title })));
  expect(data.query).toEqual(data.lql);
  expect(data.where).toEqual(data.lql);
  expect(JSON.parse(calla('search', 'movies', `${LQL} limit 50`, '--json'))).toMatchObject(data.lql);
});

test('the typed root filters, orders and types the documents', async () => {
  const data = await gateway.ask(`{
    movies(where: { imdbRating: { gte: 8 }, majorGenre: { in: ["Drama"] } }, orderBy: [{ usGross: DESC }], limit: 3) {
      total hits { doc { title director } }
    }
    numbered: movies(where: { title: { is: "1776" } }) { hits { doc { title } } }
  }`);
  const dramas = movies.filter((movie) => movie['IMDB Rating'] >= 8 && movie['Major Genre'] === 'Drama');
  const best = dramas.toSorted((a, b) => b['US Gross'] - a['US Gross']).slice(0, 3);
  expect(data.movies).toEqual({
    total: dramas.length,
    hits: best.map((movie) => ({ doc: { title: movie.Title, director: movie.Director } })),
  });
  expect(data.numbered.hits).toEqual([{ doc: { title: '1776' } }]);
});

test('calla schema prints the typed root', () => {
  expect(calla('schema')).toMatch(/input Movies_Where \{[^}]*imdbRating: NumberCondition/);
});
