import { isQuote, quotedEnd, unquote } from '../lql/spelling.js';

/** One piece of search-box text, such as `+title:"red wine"~1^2`. */
export interface Piece {
  /** As it was typed, less its sign. */
  source: string;
  sign: '+' | '-' | '';
  field?: string;
  /** `>`, `>=`, `<` or `<=`, after a field. */
  comparison?: string;
  form: 'word' | 'phrase' | 'regexp';
  /** A phrase or a regular expression without its delimiters; a word with its escapes. */
  value: string;
  /** What follows `~`, which may be nothing. */
  tilde?: string;
  boost?: number;
}

const SPACE = /\s*/y;
const SIGN = /[+-](?=\S)/y;
const NAME = /(?:[^\s:\\"“”„]|\\.){1,500}(?=:\S)/y;
const COMPARISON = /[<>]=?(?=\S)/y;
const REGEXP = /\/(?:[^/\\\s]|\\.){1,5000}\/(?=$|[\s^])/y;
const WORD = /(?:\\\s|\S)+/y;
const QUOTED_WORD_END = /(?:~\d{0,9})?(?:\^\d{1,6}(?:\.\d+)?|\^\.\d+)?/y;
const BOOST = /\^(\d{1,6}(?:\.\d+)?|\.\d+)$/;
const TILDE = /~(\d{0,9})$/;

/** Cuts any text into pieces. A name that `isField` refuses stays part of its word. */
export function* splitSearchText(text: string, isField: (name: string) => boolean): Generator<Piece> {
  let at = 0;
  const take = (form: RegExp): string => {
    form.lastIndex = at;
    const found = form.exec(text)?.[0] ?? '';
    at += found.length;
    return found;
  };
  const takeQuoted = (): string => {
    const start = at;
    if (isQuote(text[at])) at = quotedEnd(text, at);
    return text.slice(start, at);
  };

  for (take(SPACE); at < text.length; take(SPACE)) {
    const sign = take(SIGN) as Piece['sign'];
    const start = at;
    const name = unquote(takeQuoted() || take(NAME));
    const named = name !== '' && /^:\S/.test(text.slice(at, at + 2)) && isField(name);
    at = named ? at + 1 : start;
    const comparison = named ? take(COMPARISON) : '';

    const phrase = takeQuoted();
    const regexp = phrase ? '' : take(REGEXP);
    let rest = take(phrase || regexp ? QUOTED_WORD_END : WORD);
    const cut = (ending: RegExp): string | undefined => {
      const found = ending.exec(rest);
      if (found === null || (found.index === 0 && !phrase && !regexp) || rest[found.index - 1] === '\\')
        return undefined;
      rest = rest.slice(0, found.index);
      return found[1];
    };
    const [boost, tilde] = [cut(BOOST), cut(TILDE)];
    yield {
      source: text.slice(start, at),
      sign,
      field: named ? name : undefined,
      comparison: comparison || undefined,
      form: phrase ? 'phrase' : regexp ? 'regexp' : 'word',
      value: phrase ? unquote(phrase) : regexp ? regexp.slice(1, -1) : rest,
      tilde,
      boost: boost === undefined ? undefined : Number(boost),
    };
  }
}
