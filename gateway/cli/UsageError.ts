/** The arguments make no sense together. Like those that the parser finds, it ends the command with status 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** For commands that let unknown options through so that a query may start with a minus. */
export function refuseUnknownFlags(command: string, words: readonly string[]): void {
  const flag = words.find((word) => /^--[a-z]/.test(word));
  if (flag) throw new UsageError(`calla ${command} has no option ${flag}. Add --help for those it has.`);
}
