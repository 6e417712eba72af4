/** JSON in which a bigint is a string. */
export function toJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    // A replacer costs a call for every member, and few values hold a bigint.
    return JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? String(member) : member), indent);
  }
}
