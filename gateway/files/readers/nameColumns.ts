/** Makes a header's names distinct and not empty. */
export function nameColumns(header: readonly string[]): string[] {
  const names = header.map((cell) => cell.replace(/\s+/g, ' ').trim());
  const written = new Set(names);
  const taken = new Set<string>();
  const suffixes = new Map<string, number>();
  return names.map((name, i) => {
    const base = name || `column_${i + 1}`;
    let free = base;
    let suffix = suffixes.get(base) ?? 1;
    while (taken.has(free) || (free !== name && written.has(free))) free = `${base}_${++suffix}`;
    suffixes.set(base, suffix);
    taken.add(free);
    return free;
  });
}
