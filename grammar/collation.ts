/** Negative if `a` comes first. Strings that differ may compare as equal, as `a1` and `a01` do. */
export type Collation = (a: string, b: string) => number;

/** What `isLocale` wants, for messages. */
export const A_LOCALE = 'the tag of a known language, such as "de", "sv-FI" or "und"';

const LONGEST_TAG = 64;
const MOST_REMEMBERED = 64;
/** English changes nothing in Unicode's own order. `Intl` would take the machine's language for a tag that it lacks. */
const NEUTRAL = 'en';

const collations = new Map<string, Collation>();

/** Whether this is a BCP 47 tag of `und`, or of a language that `Intl` knows. */
export function isLocale(tag: unknown): boolean {
  if (typeof tag !== 'string' || tag.length > LONGEST_TAG) return false;
  try {
    const locale = withLanguage(tag);
    // Of the languages that keep the neutral order, `Collator` lists only some.
    return Intl.Collator.supportedLocalesOf(locale).length + Intl.NumberFormat.supportedLocalesOf(locale).length > 0;
  } catch {
    return false;
  }
}

/** The order of a language, in which numbers go by their value. */
export function collationOf(locale: string): Collation {
  let collation = collations.get(locale);
  if (collation === undefined) {
    if (collations.size === MOST_REMEMBERED) collations.clear();
    collation = new Intl.Collator([withLanguage(locale), NEUTRAL], { numeric: true }).compare;
    collations.set(locale, collation);
  }
  return collation;
}

/** Where `key` stands among `count` sorted strings: at the first that equals it, or else half a place before the next. */
export function rankAmong(count: number, at: (index: number) => string, key: string, collation: Collation): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (collation(at(middle), key) < 0) low = middle + 1;
    else high = middle;
  }
  return low < count && collation(at(low), key) === 0 ? low : low - 0.5;
}

function withLanguage(tag: string): string {
  return tag.replace(/^und(?=-|$)/i, NEUTRAL);
}
