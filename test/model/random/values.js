// Small pools, so that values collide: ties, shared terms and equal bounds are where engines go wrong.

/** Commonest first. Many are an edit or two apart, or begin alike. */
const WORDS = `the red wine of cat read rde wind wines cart act Café care a winter reed running runs card cast
  naïve window redder tac swine 42 scatter windows cafeteria zebra`.split(/\s+/);

/** `\u{1F600}` follows `\uFF5E` by code point, but precedes it in UTF-16. */
const KEYWORDS = ['a', 'b', 'ab', 'B', 'abc', 'a b', 'ba', 'é', 'z', '10', '9', '\uFF5E', '\u{1F600}', '__proto__'];

const INTEGERS = [
  0,
  -3,
  7,
  12,
  '9007199254740992',
  '9007199254740993',
  '-9007199254740993',
  '9223372036854775807',
  '-9223372036854775808',
];

/** Around a leap day, changes of daylight saving, a new year and 1970. */
const DAYS = ['2024-02-29', '2024-03-01', '2024-03-10', '2024-03-31', '2024-04-01', '2023-12-31', '2023-11-05'];
const OLD_DAYS = ['1969-12-31', '1970-01-01'];
const TIMES = ['00:00:00', '04:30:00', '06:59:59', '12:00:00', '12:00:00.000000001', '18:30:00', '23:59:59.999999999'];

const favouringFirst = (random, list) => list[Math.floor(random.next() ** 2 * list.length)];

export const randomWord = (random) => favouringFirst(random, WORDS);

export const randomWords = (random, count) => random.list(count, () => randomWord(random)).join(' ');

export const randomKeyword = (random) => favouringFirst(random, KEYWORDS);

export const randomNumber = (random) => (random.chance(0.1) ? random.between(-400, 400) / 8 : random.between(-3, 9));

export const randomInteger = (random) => random.pick(INTEGERS);

export const randomInstant = (random) => `${random.pick(random.chance(0.05) ? OLD_DAYS : DAYS)}T${random.pick(TIMES)}Z`;

/** An instant, or a day without a time. */
export const randomDate = (random) => randomInstant(random).slice(0, random.chance(0.25) ? 10 : undefined);

const ADDRESSES = [
  '10.0.0.0',
  '10.1.2.3',
  '10.255.255.255',
  '9.255.0.1',
  '100.0.0.1',
  '::1',
  '2001:db8::7',
  '2001:db9::',
];

export const randomAddress = (random) => random.pick(ADDRESSES);

export const randomNetwork = (random) => randomAddress(random) + random.pick(['', '', '/0', '/8', '/15', '/32']);

/** A year, a month or a day in the request's time zone, or a second in UTC. */
export function randomDateSpan(random) {
  const length = random.pick([4, 7, 10, 10, 19]);
  return randomInstant(random).slice(0, length) + (length === 19 ? 'Z' : '');
}

/** On a coarse grid that takes in both sides of the date line. */
export const randomPoint = (random) => ({ lat: random.between(-4, 4) * 20, lon: random.between(-5, 5) * 35 });
