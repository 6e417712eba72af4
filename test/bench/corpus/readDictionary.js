import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

const base64Number = (text) => [...text].reduce((number, digit) => number * 64 + DIGITS.indexOf(digit), 0);

/** Letters and digits only, so that every engine's tokenizer finds the same terms. */
const plain = (text) => text.match(/[A-Za-z0-9]+/g)?.join(' ') ?? '';

export const DICTD = process.env.DICTD_DIR ?? '/usr/share/dictd';

export const hasDictionary = () => existsSync(join(DICTD, 'gcide.index'));

/** The entries of the GNU Collaborative International Dictionary of English, as `{title, kind, lines}`. */
export function readDictionary() {
  const dictionary = gunzipSync(readFileSync(join(DICTD, 'gcide.dict.dz')));
  const spans = new Map();
  for (const line of readFileSync(join(DICTD, 'gcide.index'), 'latin1').split('\n')) {
    const [head, at, length] = line.split('\t');
    if (length && !head.startsWith('00-') && !spans.has(at)) {
      spans.set(at, { head, at: base64Number(at), length: base64Number(length) });
    }
  }
  return [...spans.values()]
    .sort((a, b) => a.at - b.at)
    .map(({ head, at, length }) => {
      const text = dictionary.toString('latin1', at, at + length);
      return {
        title: plain(head),
        kind: text.match(/\\[^\n]*?, (n|a|adv|v\. [ti]|prep|interj)\./)?.[1] ?? 'other',
        lines: text.toLowerCase().split('\n').map(plain).filter(Boolean),
      };
    });
}
