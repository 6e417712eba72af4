import * as T from './tokens.js';

/** Those of the names with a space that stand in the text as bare words, in any letter case. The longest first. */
export function unquotedNames(text: string, names: Iterable<string>): string[] {
  const spaced = [...names].filter((name) => name.includes(' '));
  if (spaced.length === 0) return [];
  const words = T.lexLql(text).tokens.map((token) => (T.is(token, T.Word) ? token.image.toLowerCase() : '\n'));
  const bare = ` ${words.join(' ')} `;
  return spaced.filter((name) => bare.includes(` ${name.toLowerCase()} `)).sort((a, b) => b.length - a.length);
}
