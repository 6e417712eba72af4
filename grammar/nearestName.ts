/** Names longer than this are compared by their openings, which keeps the work bounded. */
const LONGEST = 64;

/** The name that `name` most likely misspells, if any is close. Case is ignored, and ties go to the first. */
export function nearestName(name: string, names: Iterable<string>): string | undefined {
  const wanted = name.slice(0, LONGEST).toLowerCase();
  let nearest: string | undefined;
  let least = Math.floor(wanted.length * 0.4) + 1.5;
  for (const candidate of names) {
    const other = candidate.slice(0, LONGEST).toLowerCase();
    let distance = Math.abs(other.length - wanted.length) < least ? editDistance(wanted, other) : Infinity;
    // A part of a longer name: "rating" for "IMDB Rating", "city" for "maker.city".
    if (wanted.length >= 3 && other.includes(wanted)) distance = Math.min(distance, 2 + other.length / 1000);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest;
}

/** The remedy for an unknown name: the nearest of `names`, or `otherwise` if none is close. */
export function remedyForName(name: string, names: Iterable<string>, otherwise: string): string {
  const nearest = nearestName(name, names);
  return nearest === undefined ? otherwise : `Did you mean "${nearest}"?`;
}

/** Insertions, deletions, substitutions and swaps of neighbours. */
export function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], before[j - 2] + 1);
    }
    [before, previous] = [previous, row];
  }
  return previous[b.length];
}
