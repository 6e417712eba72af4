// A syllable's code is arithmetic on its three letters (The Unicode Standard, 3.12), which are listed here in order.
const INITIALS = 'ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎ';
const VOWELS = [...'ㅏㅐㅑㅒㅓㅔㅕㅖㅗㅘㅙㅚㅛㅜㅝㅞㅟㅠㅡㅢㅣ'];
/** Each as the keys that type it. The first is no final at all. */
const FINALS =
  ' ㄱ ㄲ ㄱㅅ ㄴ ㄴㅈ ㄴㅎ ㄷ ㄹ ㄹㄱ ㄹㅁ ㄹㅂ ㄹㅅ ㄹㅌ ㄹㅍ ㄹㅎ ㅁ ㅂ ㅂㅅ ㅅ ㅆ ㅇ ㅈ ㅊ ㅋ ㅌ ㅍ ㅎ'.split(' ');
/** The vowels that one more key makes of another. */
const LONGER_VOWELS: Readonly<Record<string, string>> = { ㅗ: 'ㅘㅙㅚ', ㅜ: 'ㅝㅞㅟ', ㅡ: 'ㅢ' };

const FIRST_SYLLABLE = 0xac00;
/** Normalisation turns a lone consonant into one of the conjoining letters that start here. */
const FIRST_INITIAL = 0x1100;
const PER_INITIAL = VOWELS.length * FINALS.length;

/**
 * If `syllable` is a Hangul syllable or a lone consonant: what else it may become as typing goes on, each a list of
 * choices by position. 우 may take a final (울, 운); the final of 설 may grow (섥), or start the next syllable (서 라).
 */
export function unfinishedHangul(syllable: string): string[][][] {
  if (syllable.length !== 1) return [];
  const code = syllable.charCodeAt(0);
  const consonant = INITIALS[code - FIRST_INITIAL] ?? syllable;
  if (INITIALS.includes(consonant)) return [[startingWith(consonant)]];
  const number = code - FIRST_SYLLABLE;
  if (number < 0 || number >= INITIALS.length * PER_INITIAL) return [];
  const initial = INITIALS[Math.floor(number / PER_INITIAL)];
  const vowel = VOWELS[Math.floor(number / FINALS.length) % VOWELS.length];
  const final = FINALS[number % FINALS.length];
  const vowels = final === '' ? [vowel, ...(LONGER_VOWELS[vowel] ?? '')] : [vowel];
  const finals = FINALS.filter((longer) => longer.startsWith(final));
  const grown = compose(initial, vowels, finals).slice(1);
  const ways = grown.length > 0 ? [[grown]] : [];
  if (final !== '') ways.push([compose(initial, vowels, [final.slice(0, -1)]), startingWith(final.slice(-1))]);
  return ways;
}

function startingWith(initial: string): string[] {
  return compose(initial, VOWELS, FINALS);
}

function compose(initial: string, vowels: readonly string[], finals: readonly string[]): string[] {
  const first = FIRST_SYLLABLE + INITIALS.indexOf(initial) * PER_INITIAL;
  return vowels.flatMap((vowel) =>
    finals.map((final) => String.fromCharCode(first + VOWELS.indexOf(vowel) * FINALS.length + FINALS.indexOf(final))),
  );
}
