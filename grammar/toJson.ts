/** JSON in which a bigint is a string. */
export function toJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    // A replacer costs a call for every member, and few values hold a bigint.
    return JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? String(member) : member), indent);
  }
}

/** As `toJson`, for an answer: a figure that has overflowed is `"Infinity"`, `"-Infinity"` or `"NaN"`, and not `null`. */
export function answerToJson(value: unknown, indent?: number): string {
  const json = toJson(value, indent);
  if (!json?.includes('null') || !holdsOverflow(value)) return json;
  return JSON.stringify(value, spellNumbers, indent);
}

/** The replacer by which `JSON.stringify` writes as `answerToJson` does. */
export function spellNumbers(_: string, member: unknown): unknown {
  return typeof member === 'bigint' || isOverflow(member) ? String(member) : member;
}

const isOverflow = (value: unknown): boolean => typeof value === 'number' && !Number.isFinite(value);

function holdsOverflow(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return isOverflow(value);
  return (Array.isArray(value) ? value : Object.values(value)).some(holdsOverflow);
}
