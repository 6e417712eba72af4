export const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

export const geometricMean = (numbers) => Math.exp(mean(numbers.map(Math.log)));

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

export const percentile = (numbers, rank) =>
  numbers.toSorted((a, b) => a - b)[Math.floor((numbers.length * rank) / 100)];

/** From one figure for each query to the mean of each task's queries. */
export function meanByTask(tasks, figures) {
  const names = [...new Set(tasks.map(({ task }) => task))];
  return Object.fromEntries(names.map((name) => [name, mean(figures.filter((_, i) => tasks[i].task === name))]));
}
