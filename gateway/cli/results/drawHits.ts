import type { Explanation, Hit } from '../../../grammar/SearchResult.js';
import { drawCell, widthOf } from '../terminal/Cell.js';
import { type Column, drawTable, GAP, naturalWidth } from '../terminal/drawTable.js';
import { counted, outputWidth, printable, style } from '../terminal/output.js';
import { cellOf, fieldValue, namesIn, valueText } from './fieldValue.js';

/** What the query says about which fields matter. */
export interface Emphasis {
  /** The fields that it asked for, in order. */
  returned: readonly string[] | undefined;
  /** Those that it tests or sorts by. */
  named: readonly string[];
}

/** A column of text is still worth showing when cut to this. */
const USEFUL_WIDTH = 30;
const LEAST_WIDTH = 12;
/** Such an id tells a reader nothing. */
const GENERATED_ID = /^0[0-9a-z]{22}$/;
const MOST_LABEL_WIDTH = 28;

/** A table of as many fields as fit, the most telling first. */
export function drawHits(hits: readonly Hit[], emphasis: Emphasis): string[] {
  const names = fieldNames(hits, emphasis);
  const fields = names.map((name): Column => {
    const values = hits.map((hit) => fieldValue(hit, name) ?? 0);
    const alignRight = values.every((value) => typeof value === 'number' || typeof value === 'bigint');
    return { title: name, cells: hits.map((hit) => cellOf(hit, name)), alignRight };
  });
  const varies = (of: (hit: Hit) => unknown) => hits.some((hit) => of(hit) !== of(hits[0]));
  const own = (title: string, of: (hit: Hit) => string): Column => ({ title, cells: hits.map(of), dim: true });
  const holdsId = (name: string) => hits.every((hit) => valueText(fieldValue(hit, name)) === hit.id);
  const index = varies((hit) => hit.index) ? [own('_index', (hit) => hit.index)] : [];
  const score = varies((hit) => hit.score)
    ? [{ ...own('_score', (hit) => hit.score.toFixed(2)), alignRight: true }]
    : [];
  const showsId = !names.some(holdsId) && (names.length === 0 || !hits.every((hit) => GENERATED_ID.test(hit.id)));
  const id = showsId ? [own('_id', (hit) => hit.id)] : [];

  const matched = new Set(hits.flatMap((hit) => hit.locations?.map(({ field }) => field) ?? []));
  const firstText = fields.find((column) => !column.alignRight && !holdsId(column.title));
  const isTelling = (column: Column) =>
    emphasis.returned || column === firstText || matched.has(column.title) || emphasis.named.includes(column.title);
  const idCopies = fields.filter(({ title }) => holdsId(title)).slice(1);
  const others = [...score, ...id, ...fields.filter((column) => !idCopies.includes(column)), ...idCopies];
  const shown = fitting([...index, ...fields.filter(isTelling)], others);
  const table = drawTable([...index, ...id, ...fields, ...score].filter((column) => shown.has(column)));
  const hidden = fields.filter((column) => !shown.has(column)).length;
  const hint = `${counted(hidden, 'more field')}: choose with "returns", or see all with --long`;
  return hidden > 0 ? [...table, style.dim(drawCell(hint, outputWidth()).text)] : table;
}

/** The telling columns share the width even if they must be cut. The others get only what those have no use for. */
function fitting(telling: Column[], others: Column[]): Set<Column> {
  const width = outputWidth() + GAP;
  const shown = new Set<Column>();
  const roomFor = (columns: Iterable<Column>, most: number) =>
    [...columns].reduce((sum, column) => sum + Math.min(naturalWidth(column), most) + GAP, 0);
  for (const column of telling)
    if (shown.size === 0 || roomFor([...shown, column], LEAST_WIDTH) <= width) shown.add(column);
  let room = width - roomFor(shown, width * 0.7);
  for (const column of others.filter((other) => !shown.has(other))) {
    room -= roomFor([column], USEFUL_WIDTH);
    if (room >= 0) shown.add(column);
  }
  return shown;
}

/** Each hit by itself, with whole values and its explanation if it has one. */
export function drawRecords(hits: readonly Hit[], emphasis: Emphasis): string[] {
  const names = fieldNames(hits, emphasis);
  const width = Math.min(MOST_LABEL_WIDTH, Math.max(...names.map((name) => widthOf(name))));
  return hits.flatMap((hit, i) => {
    const lines = names.flatMap((name) => {
      const label = drawCell(name, Number.POSITIVE_INFINITY);
      const { text } = drawCell(cellOf(hit, name), Number.POSITIVE_INFINITY);
      return text ? [`  ${style.dim(label.text)}${' '.repeat(Math.max(0, width - label.width))}  ${text}`] : [];
    });
    const explanation = hit.explanation ? ['', ...drawExplanation(hit.explanation).map((line) => `  ${line}`)] : [];
    const heading = `${style.bold(printable(hit.id))}  ${style.dim(printable(`${hit.index}  score ${hit.score.toFixed(2)}`))}`;
    return [...(i > 0 ? [''] : []), heading, ...lines, ...explanation];
  });
}

function fieldNames(hits: readonly Hit[], { returned }: Emphasis): string[] {
  const hasValue = (name: string) => hits.some((hit) => valueText(fieldValue(hit, name)) !== '');
  return returned ? [...returned] : [...new Set(hits.flatMap((hit) => namesIn(hit.fields)))].filter(hasValue);
}

/** How a score came about, as a tree. */
function drawExplanation({ value, description, details }: Explanation): string[] {
  const branches = details.flatMap((detail, i) => {
    const [first, rest] = i === details.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return drawExplanation(detail).map((line, at) => style.dim(at === 0 ? first : rest) + line);
  });
  const number = Number.isInteger(value) ? value : Number(value.toPrecision(5));
  return [`${style.cyan(String(number))} ${printable(description)}`, ...branches];
}
