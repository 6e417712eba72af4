import { type DateOrder, isShapedLikeDate, recognizeDate } from './recognizeDate.js';
import { type Decimal, recognizeNumber } from './recognizeNumber.js';
import { type Place, type Sighting, Tally } from './Sighting.js';
import { Spellings } from './Spellings.js';

/** What a column's values say about a convention that can go two ways. */
export class Evidence<Way extends string> {
  /** For each way, the first value that can be read only so. */
  readonly needs = new Map<Way, Sighting>();
  /** The first value that can be read both ways, with different results. */
  doubt: Sighting | undefined;

  constructor(private readonly ways: readonly [Way, Way]) {}

  add(first: string | undefined, second: string | undefined, text: string, place: Place): void {
    if (first === second) return;
    const only = this.ways[first === undefined ? 1 : 0];
    if (first !== undefined && second !== undefined) this.doubt ??= { ...place, text };
    else if (!this.needs.has(only)) this.needs.set(only, { ...place, text });
  }
}

const INTEGER_BOUND = 2n ** 63n;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;
/** After this many values of text and hardly anything else, the rest cannot change what is said of the column. */
const PLAINLY_TEXT = 100;
export const MAX_DATE_FORMATS = 8;

/** All that is remembered of one column, however many rows it has. */
export class ColumnProfile {
  numbers = 0;
  dates = 0;
  booleans = 0;
  texts = 0;
  /** JSON objects, and how many of them were points. */
  objects = 0;
  points = 0;
  /** Values such as `N/A`. */
  blanks = 0;
  /** Some values are cells of a table. */
  hasCells = false;
  /** Of `numbers`: JSON strings, values with a fraction or an exponent, and integers past 2^53. */
  quoted = 0;
  fractions = 0;
  readonly longIntegers = new Tally();
  readonly spellings = new Spellings();
  /** Of `texts`: those like `00501`, those like `12 kg`, and those like `2024-02-30`. */
  readonly codes = new Tally();
  measures = 0;
  impossibleDates = 0;
  /** The greatest distance of a number from zero, by each decimal mark. */
  readonly reach: Record<Decimal, number> = { point: 0, comma: 0 };
  least = Number.POSITIVE_INFINITY;
  readonly signs = new Set<string>();
  readonly decimal = new Evidence<Decimal>(['point', 'comma']);
  readonly dateOrder = new Evidence<DateOrder>(['dmy', 'mdy']);
  /** The patterns of the dates in JSON strings, by each order. */
  readonly formats: Record<DateOrder, Set<string>> = { dmy: new Set(), mdy: new Set() };
  firstText: Sighting | undefined;
  firstBlank: Sighting | undefined;
  firstShortYear: Sighting | undefined;

  /** A value of a JSON document that is neither an object nor an array. */
  addValue(value: unknown, place: Place): void {
    if (typeof value === 'string') {
      if (value !== '') this.addString(value, place);
    } else if (typeof value === 'boolean') this.booleans++;
    else if (typeof value === 'bigint') this.addLongInteger(String(value), place);
    else if (typeof value === 'number') this.addNumber(value, value);
  }

  /** A cell of a table, whose spelling may be local, or a JSON string, which is a number only if it is plainly one. */
  addString(text: string, place: Place): void {
    if (this.texts > PLAINLY_TEXT && this.texts > this.numbers + this.dates) {
      // The field may be declared as one whose values pass for text here, such as addresses.
      if (meansNoValue(text)) this.addBlank(text, place);
      return;
    }
    const isCell = place.delimiter !== undefined;
    this.hasCells ||= isCell;
    if ((isCell || JSON_NUMBER.test(text)) && this.addNumberText(text, place, isCell)) return;
    if (this.addDate(text, place, isCell)) return;
    if (isCell && /^(true|false)$/i.test(text)) this.booleans++;
    else if (meansNoValue(text)) this.addBlank(text, place);
    else {
      if (/^-?\d[\d.,]* ?[\p{L}°/]{1,5}$/u.test(text)) this.measures++;
      else if (isShapedLikeDate(text)) this.impossibleDates++;
      this.addText(text, place);
    }
  }

  private addBlank(text: string, place: Place): void {
    this.blanks++;
    this.firstBlank ??= { ...place, text };
  }

  private addNumberText(text: string, place: Place, isCell: boolean): boolean {
    const readings = recognizeNumber(text);
    if (!readings) return false;
    const { point, comma, sign, isCode } = readings;
    if (isCell) this.decimal.add(point, comma, text, place);
    else this.quoted++;
    if (sign) this.signs.add(sign);
    const digits = point ?? comma ?? '';
    if (isCode) {
      this.codes.add(text, place);
      this.addText(text, place);
    } else if (digits.length > 15 && /^-?\d+$/.test(digits) && !Number.isSafeInteger(Number(digits))) {
      this.addLongInteger(digits, place);
    } else {
      this.addNumber(Number(point ?? comma), Number(comma ?? point));
      if (isCell) this.spellings.add(text, place);
    }
    return true;
  }

  private addNumber(byPoint: number, byComma: number): void {
    this.numbers++;
    if (!Number.isSafeInteger(byPoint) || !Number.isSafeInteger(byComma)) this.fractions++;
    this.least = Math.min(this.least, byPoint);
    this.reach.point = Math.max(this.reach.point, Math.abs(byPoint));
    this.reach.comma = Math.max(this.reach.comma, Math.abs(byComma));
  }

  private addLongInteger(digits: string, place: Place): void {
    if (digits.length > 20 || BigInt(digits) >= INTEGER_BOUND || BigInt(digits) < -INTEGER_BOUND) {
      this.codes.add(digits, place);
      this.addText(digits, place);
    } else {
      this.numbers++;
      this.longIntegers.add(digits, place);
      this.reach.point = this.reach.comma = Number.POSITIVE_INFINITY;
    }
  }

  private addDate(text: string, place: Place, isCell: boolean): boolean {
    const readings = recognizeDate(text);
    if (!readings) return false;
    this.dates++;
    this.dateOrder.add(readings.dmy?.iso, readings.mdy?.iso, text, place);
    if (readings.hasShortYear) this.firstShortYear ??= { ...place, text };
    for (const order of isCell ? [] : (['dmy', 'mdy'] as const)) {
      const format = readings[order]?.format;
      if (format && this.formats[order].size <= MAX_DATE_FORMATS) this.formats[order].add(format);
    }
    return true;
  }

  private addText(text: string, place: Place): void {
    this.texts++;
    this.firstText ??= { ...place, text: text.slice(0, 40) };
  }
}

const NO_VALUE =
  /^(|n\/?a|n\.a\.|null|nil|none|nan|nat|undefined|unknown|missing|-?inf(inity)?|[-–—?.]{1,3}|\\N|#[a-z/0]+[!?]|#n\/a|0000-00-00( 00:00:00)?)$/i;

/** How people, databases and spreadsheets say that a number or a date is missing. Among text, it is text. */
export function meansNoValue(text: string): boolean {
  return NO_VALUE.test(text.trim());
}
