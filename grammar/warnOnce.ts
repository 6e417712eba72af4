/** Bounds what a program that makes mistakes without end can cost. */
const MOST_WARNINGS = 1000;
const warned = new Set<string>();

/** A process warning, unless this one has been given. */
export function warnOnce(message: string): void {
  if (warned.has(message) || warned.size >= MOST_WARNINGS) return;
  warned.add(message);
  // A browser has no process.
  const { process } = globalThis as { process?: { emitWarning?(warning: string, type: string): void } };
  process?.emitWarning?.(message, 'CallaWarning');
}
