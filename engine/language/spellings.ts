import { foldCase } from '../analysis/unicode/fold.js';

/** Other ways to write a word that is in lower case. */
export type SpellingRule = (word: string) => string[];

const MOST_SPELLINGS = 16;
const LONGEST_WORD = 64;
const NON_JOINER = '\u200c';

/** For a habit that a writer keeps through a word: one spelling for each replacement. */
export function throughout(pattern: RegExp, ...replacements: string[]): SpellingRule {
  return (word) => (word.search(pattern) < 0 ? [] : replacements.map((each) => word.replace(pattern, each)));
}

/** For a change that may be right in one place and wrong in another: everywhere, then each place by itself. */
function anywhere(pattern: RegExp, replace: (found: string) => string): SpellingRule {
  return (word) => {
    if (word.search(pattern) < 0) return [];
    const singly = Array.from(
      word.matchAll(pattern),
      ({ 0: found, index }) => word.slice(0, index) + replace(found) + word.slice(index + found.length),
    );
    return [word.replace(pattern, replace), ...singly];
  };
}

/** Alternatives, none of which applies to what another gave. */
function either(...rules: SpellingRule[]): SpellingRule {
  return (word) => rules.flatMap((rule) => rule(word));
}

/** Letters and the pairs that stand for them on a plain keyboard, both ways. `pairs` finds those that may be such. */
export function digraphs(letters: Readonly<Record<string, string>>, pairs: RegExp): SpellingRule {
  const letterOf = Object.fromEntries(Object.entries(letters).map(([letter, pair]) => [pair, letter]));
  const anyLetter = new RegExp(`[${Object.keys(letters).join('')}]`, 'g');
  return either(
    anywhere(anyLetter, (letter) => letters[letter]),
    anywhere(pairs, (pair) => letterOf[pair]),
  );
}

const shifted = (char: string, by: number): string => String.fromCharCode(char.charCodeAt(0) + by);

/** ASCII, Arabic, Persian, Devanagari, Bengali and Thai: a number is looked for in each of these. */
const COMMON_ZEROS = [0x30, 0x660, 0x6f0, 0x966, 0x9e6, 0xe50];
/** The other scripts of India, Lao, Tibetan, Burmese and Khmer: a number is only read from these. */
const ZEROS = [...COMMON_ZEROS, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xed0, 0xf20, 0x1040, 0x17e0];

const digits: SpellingRule = (word) => {
  if (!/\p{Nd}/u.test(word)) return [];
  const inScript = (zero: number): string =>
    word.replace(/\p{Nd}/gu, (digit) => {
      const code = digit.charCodeAt(0);
      const own = ZEROS.find((each) => code >= each && code < each + 10);
      return own === undefined ? digit : shifted(digit, zero - own);
    });
  return (/[a-z]/.test(word) ? COMMON_ZEROS.slice(0, 1) : COMMON_ZEROS).map(inScript);
};

/** A word as an Arabic keyboard types it, as a Persian one does, and with the last yeh dotless, as in Egypt. */
const keyboards: SpellingRule = (word) => {
  const arabic = word.replace(/ک/g, 'ك').replace(/[یى]/g, 'ي');
  const persian = word.replace(/ك/g, 'ک').replace(/[يى]/g, 'ی');
  // Some older layouts mix the kaf of one with the yeh of the other.
  return [arabic, persian, arabic.replace(/ي$/, 'ى'), arabic.replace(/ك/g, 'ک'), persian.replace(/ک/g, 'ك')];
};

/** Folding already takes care of hamza, madda, vowel points and tatweel. */
const ARABIC = [keyboards, either(throughout(/[ةۀہ]$/g, 'ه'), throughout(/ه$/g, 'ة')), throughout(/ٱ/g, 'ا')];

const NUKTA = '\u093c';
const ANUSVARA = '\u0902';
const CANDRABINDU = '\u0901';

const DEVANAGARI = [
  either(
    throughout(/\u093c/g, ''),
    anywhere(/[कखगजडढफ](?!\u093c)/g, (consonant) => consonant + NUKTA),
  ),
  either(
    throughout(/\u0901|[ङञणन]\u094d(?=[क-घच-झट-ढत-धशस])|म\u094d(?=[प-भ])/g, ANUSVARA),
    throughout(/\u0902(?=[त-ध])/g, 'न्'),
    throughout(/\u0902(?=[ट-ढ])/g, 'ण्'),
    throughout(/\u0902(?=[प-भ])/g, 'म्'),
    // There is no room for a candrabindu above a vowel sign that rises over the line.
    anywhere(/(?<![\u093f\u0940\u0947\u0948\u094b\u094c])\u0902/g, () => CANDRABINDU),
  ),
];

const TO_KATAKANA = 0x60;
/** The kana that end in each vowel, and the one that lengthens them. */
const LONG_VOWELS = [
  ['あかがさざただなはばぱまやゃらわぁ', 'あ'],
  ['いきぎしじちぢにひびぴみりぃ', 'い'],
  ['うくぐすずつづぬふぶぷむゆゅるぅ', 'う'],
  ['えけげせぜてでねへべぺめれぇ', 'い'],
  ['おこごそぞとどのほぼぽもよょろぉ', 'う'],
];
const hiragana = (word: string): string => word.replace(/[ァ-ヶヽヾ]/g, (kana) => shifted(kana, -TO_KATAKANA));
const katakana = (word: string): string => word.replace(/[ぁ-ゖゝゞ]/g, (kana) => shifted(kana, TO_KATAKANA));
const lengthening = (kana: string): string | undefined => LONG_VOWELS.find(([row]) => row.includes(kana))?.[1];

const kana: SpellingRule = (word) => {
  const plain = hiragana(word);
  const speltOut = plain.replace(/(?<=(.))ー/g, (mark, before) => lengthening(before) ?? mark);
  const marked = plain.replace(/(?<=(.))[あいう]/g, (vowel, before) => (lengthening(before) === vowel ? 'ー' : vowel));
  // A long word is written with its last mark or without, and the shorter is found within the longer.
  const clipped = plain.replace(/(?<=.{3})ー$/, '');
  return [katakana(plain), plain, katakana(clipped), katakana(marked), speltOut, katakana(speltOut)];
};

/** Each script's rules, behind a test for its letters. Folding already takes care of Greek's final sigma. */
const SCRIPTS: readonly (readonly [letters: RegExp, rules: readonly SpellingRule[]])[] = [
  [/[\u0620-\u06d5]/, ARABIC],
  [/[\u0900-\u0963]/, DEVANAGARI],
  [/[ぁ-ヾ]/, [kana]],
  [/ё/, [throughout(/ё/g, 'е')]],
  [/ı|i\u0307/, [throughout(/ı|i\u0307/g, 'i')]],
];

/** The spellings that the rules of a language give, with those that hold in any language. */
export function spellingsBy(own: readonly SpellingRule[] = []): (word: string) => string[] {
  return (typed) => {
    if (typed.length > LONGEST_WORD || (own.length === 0 && /^[a-z]*$/i.test(typed))) return [];
    const word = foldCase(typed);
    // The number of changes that lead to each spelling.
    const changes = new Map([[word, 0]]);
    // Folding joins the parts on either side of a non-joiner, and other writers put a space there.
    if (typed.includes(NON_JOINER)) changes.set(foldCase(typed.replaceAll(NON_JOINER, ' ')).trim(), 1);
    const ofScripts = SCRIPTS.flatMap(([letters, rules]) => (letters.test(word) ? rules : []));
    for (const rule of [...own, ...ofScripts, digits]) {
      for (const [spelling, count] of fewestFirst(changes)) {
        for (const other of rule(spelling)) if (other !== '' && !changes.has(other)) changes.set(other, count + 1);
      }
    }
    return fewestFirst(changes)
      .slice(1)
      .map(([spelling]) => spelling);
  };
}

function fewestFirst(changes: ReadonlyMap<string, number>): [string, number][] {
  return [...changes].sort(([, a], [, b]) => a - b).slice(0, MOST_SPELLINGS + 1);
}
