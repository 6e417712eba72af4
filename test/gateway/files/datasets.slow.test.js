import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { sample } from '../cli/calla.js';
import { loaded } from './loaded.js';

const textOf = (name) => readFileSync(sample(name), 'utf8');

test('zipcodes.csv keeps its zeros, and makes points', async () => {
  const { index, progress } = await loaded(sample('zipcodes.csv'));
  expect(index.documentCount).toBe(42_049);
  const { hits } = await index.search('zip_code=00501 and near(location, 40.92, -72.64, 1km)');
  expect(hits.map(({ fields }) => fields)).toMatchObject([
    { zip_code: '00501', latitude: 40.922326, city: 'Holtsville' },
  ]);
  expect(progress.at(0).step).toBe('survey');
  expect(progress.at(-1)).toMatchObject({ step: 'merging', fraction: 1, documents: 42_049 });
});

test('birdstrikes.csv has dates, numbers with gaps, and "None" as a value', async () => {
  const { index } = await loaded(sample('birdstrikes.csv'));
  const rows = parse(textOf('birdstrikes.csv'), { columns: true });
  const count = (test) => rows.filter(test).length;
  expect(await index.count('"Flight Date"=1995')).toBe(count((row) => row['Flight Date'].startsWith('1995')));
  expect(await index.count('"Speed IAS in knots"<100')).toBe(
    count((row) => Number.parseFloat(row['Speed IAS in knots']) < 100),
  );
  expect(await index.count('"Effect Amount of damage"==None')).toBe(
    count((row) => row['Effect Amount of damage'] === 'None'),
  );
});

test('earthquakes.json gives a document for each feature', async () => {
  const { index } = await loaded(sample('earthquakes.json'));
  const { features } = JSON.parse(textOf('earthquakes.json'));
  const [{ id, properties, geometry }] = features;
  expect(await index.get(id)).toEqual({ ...properties, geometry, id });
  const inBox = features.filter(
    ({
      geometry: {
        coordinates: [lon, lat],
      },
    }) => lat > 50 && lon < -130,
  );
  expect(await index.count('box(geometry, 90, -180, 50, -130)')).toBe(inBox.length);
  expect(await index.count('mag>=4.5')).toBe(features.filter((feature) => feature.properties.mag >= 4.5).length);
});

test('flights-200k.json, an array on one line, loses nothing', async () => {
  const { index } = await loaded(sample('flights-200k.json'));
  const flights = JSON.parse(textOf('flights-200k.json'));
  expect(index.documentCount).toBe(flights.length);
  expect(await index.count('delay<0 and time>12.5')).toBe(
    flights.filter(({ delay, time }) => delay < 0 && time > 12.5).length,
  );
});
