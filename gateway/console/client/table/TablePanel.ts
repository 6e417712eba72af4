import { parseLql } from '../../../../grammar/lql/parseLql.js';
import { printLql } from '../../../../grammar/lql/printLql.js';
import { withoutClauses } from '../../../../grammar/lql/withoutClauses.js';
import { groupCondition } from '../../../../grammar/stats/groupCondition.js';
import type { NamedStats, Table } from '../../../../grammar/stats/Stats.js';
import type { Answer } from '../ask/IndexClient.js';
import { byId, type Child, h, redraw, say } from '../dom.js';
import type { Navigate } from '../View.js';
import { cellLabel, isInstant } from './cellLabel.js';
import type { Drawn } from './drawChart.js';
import { type Plot, plotsOf } from './plotsOf.js';

interface Frame {
  figure: HTMLElement;
  caption: HTMLElement;
  canvas: HTMLCanvasElement;
  chart?: Drawn;
}

/** The answer to `stats`: its charts, and a page of its rows. */
export class TablePanel {
  private readonly charts = byId('charts', HTMLElement);
  private readonly table = byId('table', HTMLElement);
  private readonly frames: Frame[] = [];
  private answer: Answer | undefined;

  constructor(private readonly navigate: Navigate) {
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.show(this.answer));
  }

  show(answer: Answer | undefined): void {
    this.answer = answer;
    const { table, stats } = answer ?? {};
    const pick = (row: unknown[]): void =>
      answer && this.navigate(() => ({ text: documentsOf(row, answer), sort: undefined }));
    const rows = answer && table?.rows.slice(answer.offset, answer.offset + answer.limit);
    redraw(this.table, table && stats && rows && rows.length > 0 && drawTable({ ...table, rows }, stats, pick));
    this.drawCharts(table && stats ? plotsOf(table, stats, answer?.groups) : [], pick);
  }

  /** The frames stay from one answer to the next, so that a live chart does not flicker. */
  private async drawCharts(plots: Plot[], pick: (row: unknown[]) => void): Promise<void> {
    const { answer, frames } = this;
    for (const { chart, figure } of frames.splice(plots.length)) {
      chart?.destroy();
      figure.remove();
    }
    if (plots.length === 0) return;
    for (const [i, { kind, title, note, ticks }] of plots.entries()) {
      frames[i] ??= this.addFrame();
      const { figure, caption, canvas } = frames[i];
      figure.className = kind;
      figure.style.setProperty('--bars', String(ticks.size));
      canvas.ariaLabel = `A chart of ${title}. Its figures are in the table.`;
      redraw(caption, h('b', {}, title), h('span', { class: 'quiet' }, note));
    }
    const library = await import('./drawChart.js').catch(() => undefined);
    if (answer !== this.answer) return;
    for (const [i, plot] of plots.entries()) {
      if (library) frames[i].chart = library.drawChart(frames[i].canvas, plot, pick);
      else say(frames[i].caption, 'The charts could not be fetched. Load the page again.');
    }
  }

  private addFrame(): Frame {
    const [caption, canvas] = [h('figcaption'), h('canvas', { role: 'img' })];
    return { caption, canvas, figure: this.charts.appendChild(h('figure', {}, caption, h('div', {}, canvas))) };
  }
}

function drawTable({ columns, rows }: Table, { by }: NamedStats, pick: (row: unknown[]) => void): Child {
  const kindOf = (column: number): string => (column < by.length ? 'key' : 'figure');
  const heads = columns.map((name, i) =>
    h(
      'th',
      { scope: 'col', class: kindOf(i) },
      name,
      rows.some((row) => isInstant(row[i])) && h('span', { class: 'zone' }, 'UTC'),
    ),
  );
  const drawRow = (row: unknown[]): Child => {
    const cells = row.map((value, i) => {
      const label = cellLabel(value, i < by.length);
      const key = JSON.stringify(row.slice(0, by.length));
      // The first cell is the row's stop for the keyboard.
      const content =
        i === 0 ? h('button', { type: 'button', title: 'Show its documents', 'data-key': key }, label) : label;
      return h('td', { class: `${kindOf(i)}${value === null ? ' absent' : ''}`, dir: 'auto' }, content);
    });
    return h('tr', { click: () => getSelection()?.type !== 'Range' && pick(row) }, cells);
  };
  return h('table', {}, h('thead', {}, h('tr', {}, heads)), h('tbody', {}, rows.map(drawRow)));
}

/** The query's conditions as they were written, and those of one group in place of its clauses. */
function documentsOf(row: unknown[], { view, stats, fields }: Answer): string {
  const conditions = withoutClauses(view.text);
  if (!stats?.by.length) return conditions;
  const group = printLql({ query: groupCondition(stats.by, row, 'UTC', fields) });
  if (conditions === '' || conditions === '*') return group;
  const { query } = parseLql(conditions);
  return `${query?.type === 'bool' && query.should ? `(${conditions})` : conditions} and ${group}`;
}
