/**
 * Whether a party that holds `held` of a bounded thing may have one more, while `free` are left. Each can take three
 * quarters of what the others leave: nearly all when it is alone, and never the last few from a newcomer.
 */
export function isWithinShare(held: number, free: number): boolean {
  return held < 3 * free;
}
