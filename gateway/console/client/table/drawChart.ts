// A bundle of its own, which is fetched when the first chart is drawn.
import {
  type ActiveElement,
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  type ChartConfiguration,
  Legend,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  Tooltip,
} from 'chart.js';
import { cellLabel } from './cellLabel.js';
import type { Plot, Point } from './plotsOf.js';

Chart.register(BarController, BarElement, CategoryScale, LineController, LineElement, LinearScale, PointElement);
Chart.register(Legend, Tooltip);

/** They stand out from both backgrounds. */
const COLOURS = ['#2f9e73', '#3d84d6', '#e0872b', '#b064cf', '#d9534f', '#1fa9b8', '#b5a012', '#8a8f98'];
const MOST_DOTTED = 60;
const LONGEST_LABEL = 22;

export type Drawn = Pick<Chart, 'destroy'>;

/** Takes its colours from the canvas's style. It replaces the chart that is there, whose hidden lines stay hidden. */
export function drawChart(canvas: HTMLCanvasElement, plot: Plot, pick: (row: unknown[]) => void): Drawn {
  const { kind, series, ticks } = plot;
  const { color, borderColor, fontFamily } = getComputedStyle(canvas);
  const earlier = Chart.getChart(canvas);
  const hidden = earlier?.data.datasets.filter((_, i) => !earlier.isDatasetVisible(i)).map(({ label }) => label) ?? [];
  earlier?.destroy();
  Object.assign(Chart.defaults, { color, borderColor });
  Chart.defaults.font.family = fontFamily;

  const pointOf = ({ datasetIndex, index }: Omit<ActiveElement, 'element'>): Point =>
    series[datasetIndex].points[index];
  const rowOf = ([active]: ActiveElement[]): unknown[] | undefined => active && pointOf(active).row;
  const [along, across] = kind === 'rows' ? (['y', 'x'] as const) : (['x', 'y'] as const);
  const times = {
    type: 'linear' as const,
    bounds: 'data' as const,
    afterBuildTicks: (axis: { ticks: { value: number }[] }) => {
      axis.ticks = [...ticks.keys()].map((value) => ({ value }));
    },
    ticks: { maxRotation: 0, autoSkipPadding: 16, callback: (x: unknown) => ticks.get(Number(x)) },
  };
  const groups = {
    grid: { display: false },
    ticks: { maxRotation: 0, autoSkip: kind === 'columns', callback: (x: unknown) => cut(ticks.get(Number(x)) ?? '') },
  };
  const isWhole = series.every(({ points }) => points.every(({ y }) => Number.isInteger(y ?? 0)));
  const heights = {
    beginAtZero: true,
    ticks: { maxTicksLimit: 6, maxRotation: 0, precision: isWhole ? 0 : undefined, callback: briefNumber },
  };
  const configuration: ChartConfiguration<'line' | 'bar'> = {
    type: kind === 'lines' ? 'line' : 'bar',
    data: {
      labels: kind === 'lines' ? undefined : [...ticks.keys()].map(String),
      datasets: series.map(({ name, points }, i) => ({
        label: name,
        data: points.map(({ x, y }) => (kind === 'lines' ? { x, y } : y)),
        hidden: hidden.includes(name),
        borderColor: COLOURS[i],
        backgroundColor: COLOURS[i],
        borderWidth: kind === 'lines' ? 1.5 : 0,
        // A point between two gaps has no line to show it.
        pointRadius: points.map(({ row }, at) => {
          const isAlone = (points[at - 1]?.y ?? points[at + 1]?.y ?? null) === null;
          return row && (isAlone || points.length <= MOST_DOTTED) ? 2 : 0;
        }),
      })),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      indexAxis: along,
      interaction: { mode: 'nearest', intersect: false, axis: kind === 'lines' ? 'xy' : along },
      scales: { [along]: kind === 'lines' ? times : groups, [across]: heights },
      onHover: (_, active) => canvas.classList.toggle('pointing', rowOf(active) !== undefined),
      onClick: (_, active) => {
        const row = rowOf(active);
        if (row) pick(row);
      },
      plugins: {
        legend: { display: series[0].name !== plot.title, position: 'bottom', labels: { boxWidth: 10, boxHeight: 10 } },
        tooltip: {
          callbacks: {
            title: ([{ datasetIndex, dataIndex }]) => plot.describe(pointOf({ datasetIndex, index: dataIndex })),
            label: ({ datasetIndex, dataIndex, dataset }) =>
              `${dataset.label}: ${cellLabel(pointOf({ datasetIndex, index: dataIndex }).y, false)}`,
          },
        },
      },
    },
  };
  return new Chart(canvas, configuration);
}

function cut(label: string): string {
  return label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1).toWellFormed()}…` : label;
}

function briefNumber(value: unknown): string {
  return Number(value).toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 4 });
}
