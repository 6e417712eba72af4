const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** A bar that fills `fraction` of `width` columns. Anything above zero shows. */
export function bar(fraction: number, width: number): string {
  const eighths = Math.ceil(Math.min(1, Math.max(0, fraction || 0)) * width * 8);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}
