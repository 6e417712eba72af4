const MOST_WORDS = 1 << 16;
const LONGEST_WORD = 40;

/** Remembers what a slow function gave for recent words, in bounded memory: text repeats its words. */
export function remembering<Result>(convert: (word: string) => Result): (word: string) => Result {
  const known = new Map<string, Result>();
  return (word) => {
    if (word.length > LONGEST_WORD) return convert(word);
    let result = known.get(word);
    if (result === undefined) {
      if (known.size === MOST_WORDS) known.clear();
      // A copy, since V8 keeps the whole of a text alive for as long as a slice of it.
      const copy = word.split('').join('');
      result = convert(copy);
      known.set(copy, result);
    }
    return result;
  };
}
