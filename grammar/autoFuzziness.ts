/** The edits forgiven in a word when none are stated: 0 below 4 letters, 1 below 8, else 2. */
export function autoFuzziness(word: string): number {
  const letters = [...word.slice(0, 16)].length;
  return letters < 4 ? 0 : letters < 8 ? 1 : 2;
}
