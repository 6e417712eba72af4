import { expect, onTestFinished, test } from 'vitest';
import { loadFiles } from '../../../gateway/files/loadFiles.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { loaded } from './loaded.js';
import { streamOf } from './read.js';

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

test('a page brings its composite field to an index that has no document yet', async () => {
  const schema = { fields: { code: { type: 'keyword' } } };
  const [empty, filled] = [await openIndex({ schema }), await openIndex({ schema })];
  onTestFinished(() => Promise.all([empty.close(), filled.close()]));
  const page = () => [streamOf('tea.html', '<h1>Tea</h1><p>Brewing it')];
  await loadFiles(empty, page());
  expect((await empty.search('stems=brewed')).total).toBe(1);
  expect(empty.schema.fields.code).toEqual({ type: 'keyword' });

  await filled.put({ id: 'a', title: 'Brewing' });
  await expect(loadFiles(filled, page())).rejects.toThrow('would not reach the documents');
});
