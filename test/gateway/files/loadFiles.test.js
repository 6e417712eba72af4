import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { loadFiles } from '../../../gateway/files/loadFiles.js';
import { openIndex } from '../../../shards/index/openIndex.js';
import { sample } from '../cli/calla.js';
import { streamOf } from './read.js';

async function loaded(input) {
  const index = await openIndex();
  onTestFinished(() => index.close());
  const progress = [];
  await loadFiles(index, [input], { replace: true, onProgress: (state) => progress.push(state) });
  return { index, progress };
}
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

test.each([
  'Jun 12 1998',
  '12. June 1998',
  '6/12/98 5:07 PM',
  '1998/6/12T17:07:09.5 +02',
  '12.06.1998, 17:07',
  '1998-06-12 17:07:09Z',
])('the index reads the date %s of a JSON file as the survey did', async (at) => {
  const other = at.replace('12', '25');
  const { index } = await loaded(streamOf('a.json', JSON.stringify([{ at }, { at: other }])));
  expect((await index.search('at=1998-06-12')).hits.map(({ fields }) => fields)).toEqual([{ at }]);
});

test('GeoJSON shapes are kept as they are', async () => {
  const geometries = [
    { type: 'Point', coordinates: [1, 2] },
    {
      type: 'Polygon',
      coordinates: [
        [
          [0, 0],
          [1, 0],
          [0, 1],
          [0, 0],
        ],
      ],
    },
  ];
  const features = geometries.map((geometry, id) => ({ type: 'Feature', id, geometry, properties: null }));
  const { index } = await loaded(streamOf('a.geojson', JSON.stringify({ type: 'FeatureCollection', features })));
  expect((await index.search('*')).hits.map(({ fields }) => fields.geometry)).toEqual(geometries);
});
