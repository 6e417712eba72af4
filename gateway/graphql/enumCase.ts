/** An enum value as the library spells it. */
export function lowerCase<Value extends string>(value: Value | null | undefined): Lowercase<Value> | undefined {
  return value?.toLowerCase() as Lowercase<Value> | undefined;
}

/** An enum value as GraphQL spells it. */
export function upperCase<Value extends string>(value: Value): Uppercase<Value> {
  return value.toUpperCase() as Uppercase<Value>;
}
