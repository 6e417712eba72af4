/** Whether each slot can have a token of its own, with the starts that they imply at most `slop` apart. */
function fits(slots, slop, taken = []) {
  const starts = taken.map(({ start }) => start);
  if (Math.max(...starts) - Math.min(...starts) > slop) return false;
  if (taken.length === slots.length) return true;
  const free = slots[taken.length].filter(({ token }) => taken.every((other) => other.token !== token));
  return free.some((choice) => fits(slots, slop, [...taken, choice]));
}

/** Lucene's sweep: the slot furthest back moves until it passes the next, and its tightest window is one match. */
function sloppyWidths(slots, slop) {
  const queues = slots.map((choices) => choices.map(({ start }) => start));
  const widths = [];
  while (queues.every((queue) => queue.length > 0)) {
    const sorted = queues.toSorted((a, b) => a[0] - b[0]);
    const [last, next, first] = [sorted[0], sorted[1][0], sorted.at(-1)[0]];
    let start = last.shift();
    while (last[0] <= next) start = last.shift();
    if (first - start <= slop) widths.push(first - start);
  }
  return widths;
}

/**
 * How often a phrase occurs in the values of a field, each a list of tokens; a match `d` moves wide counts
 * `1 / (1 + d)`. Where a sloppy phrase repeats a term, the answer only tells whether it occurs.
 */
export function phraseFrequency(values, phrase, slop) {
  const terms = phrase.flatMap((slot) => slot.terms);
  const repeats = new Set(terms).size < terms.length;
  let frequency = 0;
  for (const tokens of values) {
    const slots = phrase.map(({ terms, offset }) =>
      tokens.filter(({ term }) => terms.includes(term)).map((token) => ({ token, start: token.position - offset })),
    );
    if (slop === 0) {
      frequency += slots[0].filter((a) => slots.every((slot) => slot.some((b) => a.start === b.start))).length;
    } else if (repeats) {
      frequency += fits(slots, slop) ? 1 : 0;
    } else {
      for (const width of sloppyWidths(slots, slop)) frequency = Math.fround(frequency + Math.fround(1 / (1 + width)));
    }
  }
  return frequency;
}
