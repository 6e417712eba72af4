/** Where the interval of a histogram of numbers ends that starts at `start`. */
export function nextMultiple(start: number, width: number): number {
  return Number.isInteger(width) ? start + width : decimalMultiple(Math.round(start / width) + 1, width);
}

function decimalMultiple(index: number, width: number): number {
  return Number((index * width).toPrecision(15));
}

/** Gives the start of the interval that holds a number. Adding 0 turns -0 into 0. */
export function multiplesOf(width: number): (value: number) => number {
  if (Number.isInteger(width)) return (value) => Math.floor(value / width) * width + 0;
  // In doubles 0.3 / 0.1 is just under 3 and 3 * 0.1 just over 0.3, but people expect 0.3 in a bucket keyed 0.3.
  const starts = new Map<number, number>();
  const startOf = (index: number): number => {
    const start = starts.get(index) ?? decimalMultiple(index, width);
    if (starts.size < 4096) starts.set(index, start);
    return start;
  };
  return (value) => {
    const nearest = Math.round(value / width);
    if (!Number.isSafeInteger(nearest)) return value;
    const start = startOf(nearest);
    return start <= value ? start : startOf(nearest - 1);
  };
}
