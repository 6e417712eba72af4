/** A text whose last character is followed by the next code unit. */
const HAS_SUCCESSOR = /^[\0-\ud7fe]+$/;

/** The least text that comes after all those which start with `prefix`, if it is easily told. */
export function successorOf(prefix: string): string | undefined {
  if (!HAS_SUCCESSOR.test(prefix)) return undefined;
  return prefix.slice(0, -1) + String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1);
}
