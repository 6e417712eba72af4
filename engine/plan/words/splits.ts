/** Cutting a longer word in every place would cost more than it could find. */
const LONGEST_SPLIT = 32;
/** What stands between two words of a name is short: `rock n roll`, `force with lease`. */
const LONGEST_MIDDLE = 4;
const LONGEST_INITIALISM = 6;

const isDigit = (character: string): boolean => /\p{N}/u.test(character);

/**
 * The ways in which a document may write a word as several: in two, in three around a short word, letter by letter,
 * or apart wherever letters meet digits. A number is cut only into thousands, or at its stops.
 */
export function splitsOf(typed: string): string[][] {
  const word = typed.replaceAll(',', '');
  const characters = word.match(/\P{M}\p{M}*/gu) ?? [];
  const { length } = characters;
  if (length > LONGEST_SPLIT) return [];
  const digits = characters.map(isDigit);
  const places: number[] = [];
  for (let at = 1; at < length; at++)
    if (/^[\p{L}\p{N}]/u.test(characters[at - 1]) && /^[\p{L}\p{N}]/u.test(characters[at])) places.push(at);
  const free = places.filter((at) => !(digits[at - 1] && digits[at]));
  const turns = places.filter((at) => digits[at - 1] !== digits[at]);
  const thousands = places.filter((at) => digits[at - 1] && digits[at] && digitsFrom(digits, at) % 3 === 0);

  const cuts = [
    ...free.map((at) => [at]),
    ...free.flatMap((at) => free.filter((next) => next > at && next - at <= LONGEST_MIDDLE).map((next) => [at, next])),
    turns.length > 1 ? turns : [],
    length > 3 && length <= LONGEST_INITIALISM ? free : [],
    thousands,
    thousands.length > 0 ? [...thousands, ...turns].sort((a, b) => a - b) : [],
  ];
  const splits = new Map<string, string[]>();
  for (const cut of cuts) {
    const pieces = [0, ...cut].map((from, i) => characters.slice(from, cut[i]).join(''));
    if (cut.length > 0) splits.set(pieces.join(' '), pieces);
  }
  return word.includes('.') ? [...splits.values(), word.split('.')] : [...splits.values()];
}

/** The same word with or without its apostrophe, or the separators of its thousands: `don't`, `10,000`, `10.000`. */
export function repunctuated(word: string): string[] {
  if (/['’]/.test(word)) return [word.replace(/['’]/, '')];
  if (/^\p{L}+nt$/iu.test(word)) return [`${word.slice(0, -1)}'t`];
  const [, digits, rest] = /^(\d{4,18}(?!\d))(.*)/.exec(ungrouped(word)) ?? [];
  if (digits === undefined) return [];
  const separators = rest.startsWith('.') ? ['', ','] : ['', ',', '.'];
  return separators.map((mark) => digits.replace(/\B(?=(\d{3})+$)/g, mark) + rest).filter((other) => other !== word);
}

/** Without the separators of its thousands, if it starts with such a number. */
export function ungrouped(word: string): string {
  return /^[1-9]\d{0,2}(\.\d{3})+(?!\d|\.)/.test(word) ? word.replaceAll('.', '') : word.replaceAll(',', '');
}

/** Two neighbouring words as one. Digits join digits only as thousands, or by a stop. */
export function joinsOf(left: string, between: string, right: string, links: readonly string[]): string[] {
  if (!/\p{N}$/u.test(left) || !/^\p{N}/u.test(right)) return links.map((link) => left + link + right);
  if (between.length > 1) return [];
  return /^\p{N}{3}(?!\p{N})/u.test(right) ? [left + right, `${left}.${right}`] : [`${left}.${right}`];
}

function digitsFrom(digits: readonly boolean[], at: number): number {
  const end = digits.indexOf(false, at);
  return (end < 0 ? digits.length : end) - at;
}
