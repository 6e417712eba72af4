import { expect, it } from 'vitest';
import { unfinishedHangul } from '../../../engine/language/Language.js';

const mayBecome = (syllable, text) =>
  unfinishedHangul(syllable).some(
    (way) => way.length === text.length && way.every((choices, i) => choices.includes(text[i])),
  );

it.each([
  ['ㅅ', '서 설 쇄', '써 저'],
  ['\u1109', '서 설', '저'],
  ['우', '울 운 워 원 위', '우 오 유'],
  ['서', '설 섰', '세 셔'],
  ['설', '섧 서라 서류 서랍', '설 선 서 서나'],
  ['닭', '달걀', '다리 닭'],
  ['갔', '가쓰', '갓스'],
  ['힣', '히히', '힣'],
])('%s may become %s, and not %s', (syllable, possible, impossible) => {
  const all = `${possible} ${impossible}`.split(' ');
  expect(all.filter((text) => mayBecome(syllable, text))).toEqual(possible.split(' '));
});

it.each(['', 'a', '京', 'ㅏ', '서울', '\ud7a4'])('%j becomes nothing', (text) => {
  expect(unfinishedHangul(text)).toEqual([]);
});
