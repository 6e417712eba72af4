export type WithoutNulls<T> = { [Key in keyof T]: Exclude<T[Key], null> };

/** In GraphQL an option that is null was not given; the library knows only the second way to say so. */
export function withoutNulls<T extends object>(input: T): WithoutNulls<T> {
  const given: Partial<T> = {};
  for (const key in input) if (input[key] !== null && input[key] !== undefined) given[key] = input[key];
  return given as WithoutNulls<T>;
}
