/** Reads `title^3` as a field and its boost. A name that does not end in `^` and a number is all field. */
export function splitBoost(name: string): { name: string; boost: number } {
  const caret = name.lastIndexOf('^');
  const boost = name.slice(caret + 1);
  if (caret < 1 || !/^(\d{1,9}(\.\d+)?|\.\d+)$/.test(boost)) return { name, boost: 1 };
  return { name: name.slice(0, caret), boost: Number(boost) };
}
