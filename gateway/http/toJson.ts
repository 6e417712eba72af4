/** `JSON.stringify`, with an integer past 2^53 as a string. A replacer is slow, so it is the second try. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
  }
}
