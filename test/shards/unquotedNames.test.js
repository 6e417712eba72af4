import { expect, onTestFinished, test } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';

const QUOTES = 'A name with a space needs quotes. For the field, write "IMDB Rating".';

test.each([
  ['IMDB Rating>=7.5', [QUOTES]],
  ['alien imdb rating>=7.5 and Titel=x', [QUOTES, 'There is no field "Titel". Did you mean "Title"?']],
  ['alien sort by IMDB Rating desc', [expect.stringContaining('"sort" was searched for as a word'), QUOTES]],
  ['"IMDB Rating">=7.5', []],
  ['imdb rating', []],
])('a name with a space in %s', async (lql, warnings) => {
  const index = await openIndex();
  onTestFinished(() => index.close());
  await index.put([{ Title: 'Alien', 'MPAA Rating': 'R', 'IMDB Rating': 8.5 }]);
  expect((await index.search(lql)).warnings).toEqual(warnings);
});
