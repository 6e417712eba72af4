import { cellsOf, threeDigits } from './cellsOf.js';

const WIDTHS = [62, 16, 36, 6, 8, 0];
const WRONG_ANSWERS_SHOWN = 3;

const printCells = (cells) =>
  console.log(
    cells
      .map((cell, i) => cell.padEnd(WIDTHS[i]))
      .join(' ')
      .trimEnd(),
  );

/** With `detailed`, a mean over tasks is followed by each task's times. */
export function printRow(row, detailed) {
  printCells(cellsOf(row));
  for (const wrong of row.wrong?.slice(0, WRONG_ANSWERS_SHOWN) ?? []) console.log(`  ${wrong}`);
  for (const { task, ours, theirs } of (detailed && row.tasks) || []) {
    printCells([`  ${task}`, threeDigits(ours), threeDigits(theirs), (ours / theirs).toFixed(2)]);
  }
}
