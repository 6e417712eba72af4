import type { Explanation } from '../../../grammar/SearchResult.js';
import { printable } from '../terminal/printable.js';
import { style } from '../terminal/style.js';

/** How a score came about, as a tree. */
export function drawExplanation({ value, description, details }: Explanation): string[] {
  const branches = details.flatMap((detail, i) => {
    const [first, rest] = i === details.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return drawExplanation(detail).map((line, at) => style.dim(at === 0 ? first : rest) + line);
  });
  const number = Number.isInteger(value) ? value : Number(value.toPrecision(5));
  return [`${style.cyan(String(number))} ${printable(description)}`, ...branches];
}
