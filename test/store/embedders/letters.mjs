// A model of four dimensions: how often a text has each of the letters a, b, c and d, and a little of each besides.
export const model = 'letters';

export const vectorOf = (text) => Array.from('abcd', (letter) => text.split(letter).length - 0.75);

export async function embed(texts) {
  while (texts.includes('spin'));
  if (texts.includes('fail')) throw new Error('No letters today');
  return texts.map(vectorOf);
}
