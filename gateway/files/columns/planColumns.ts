import type { FieldDefinition, Schema } from '../../../engine/schema/Schema.js';
import type { FieldType } from '../../../engine/types/Descriptor.js';
import { TYPES } from '../../../engine/types/fieldTypes.js';
import { twinName } from '../../../engine/types/twins.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { type ColumnProfile, MAX_DATE_FORMATS, meansNoValue } from './ColumnProfile.js';
import { type ConventionOptions, Conventions, describeSighting } from './Conventions.js';
import { findPoints } from './findPoints.js';
import { inferType } from './inferType.js';
import { type DateOrder, FIRST_SHORT_YEAR, recognizeDate } from './recognizeDate.js';
import { type Decimal, recognizeNumber } from './recognizeNumber.js';
import { MINORITY } from './Spellings.js';
import { LONGEST_PARENT, type Survey } from './Survey.js';

/** How to turn a column's strings into values of its type. Text needs no rule. */
export interface ColumnRule {
  type: FieldType;
  decimal?: Decimal;
  /** Absent where the index reads the dates as they are written. */
  dateOrder?: DateOrder;
  /** Some strings of JSON documents must change too: a table's cells always do. */
  altersJson: boolean;
}

export interface ColumnPlan {
  /** The known schema, with a field for each new column. */
  schema: Schema;
  rules: Map<string, ColumnRule>;
}

export interface PlanOptions extends ConventionOptions {
  /** An index that has documents cannot take a new composite field, so it gets no points. */
  existing?: Schema;
  skipsBadRows: boolean;
}

type Warn = (message: string) => void;

/** Decides each column's type from the survey of all its rows. A field that `known` declares keeps its type. */
export function planColumns(survey: Survey, known: Schema, options: PlanOptions, warn: Warn): ColumnPlan {
  const fields = new Map(Object.entries(known.fields ?? {}));
  const conventions = new Conventions(survey.columns.values(), options);
  const coordinates = new Set([...fields.values()].flatMap(({ type, from }) => (type === 'geo' && from) || []));
  const rules = new Map<string, ColumnRule>();
  const reaches = new Map<string, number>();
  const isDynamic = known.dynamic !== false;
  const takesAny = known.dynamic === 'any';
  const isInPoint = (name: string) => {
    const parent = /^(.*)\.(lat|lon|type|coordinates)$/s.exec(name)?.[1];
    return parent !== undefined && fields.get(parent)?.type === 'geo';
  };

  for (const [name, profile] of survey.columns) {
    if (isInPoint(name)) continue;
    // Where any type is taken, a field that has had numbers, dates or booleans is listed as text, but is not bound to it.
    const isOpen =
      takesAny && (['number', 'date', 'boolean'] as const).some((type) => fields.has(twinName(name, type)));
    const declared = isOpen ? undefined : fields.get(name);
    const isNew = !declared && isDynamic;
    // Such an index types each value by itself, so JSON needs nothing, and a table only its cells read.
    const isLoose = isOpen || (isNew && takesAny && !survey.geometries.has(name));
    if (isLoose && !profile.hasCells) continue;
    const fallback = coordinates.has(name) && profile.numbers > 0 ? 'number' : undefined;
    const isId = name === (known.id ?? 'id');
    const inference = { isId, conventions, skipsBadRows: options.skipsBadRows, warn: isLoose ? () => {} : warn };
    const type = isNew ? inferType(name, profile, inference) : (declared?.type ?? fallback);
    if (!type) continue;
    const rule: ColumnRule = { type, altersJson: profile.blanks > 0 && !takesAny };
    const definition: FieldDefinition = type === 'text' ? { type, column: true } : { type };

    if (type === 'number' || type === 'integer') {
      rule.decimal = conventions.decimal(name, profile);
      const doubt = isNew ? doubtOfNumbers(profile, conventions) : undefined;
      const change =
        doubt ?? changeOfNumbers(profile, rule, conventions, options.existing?.fields?.[name] !== undefined);
      if (change) warn(`In "${name}", ${change}. To keep it as written, declare the field as text with --schema.`);
      const guess = conventions.guessedFraction(profile);
      if (guess && !change)
        warn(
          `In "${name}", ${describeSighting(guess)} was read as a fraction. If it has thousands, add --decimal comma.`,
        );
      if (isNew && !isLoose && !options.existing && !coordinates.has(name))
        reaches.set(name, profile.reach[rule.decimal]);
    } else if (type === 'date' && !declared?.format) {
      rule.dateOrder = conventions.dateOrder(name, profile);
      const formats = [...profile.formats[rule.dateOrder]];
      // A format lets JSON documents stay as they were written.
      if (isNew && formats.length > 0 && formats.length <= MAX_DATE_FORMATS && profile.dateOrder.needs.size < 2) {
        definition.format = formats.length === 1 ? formats[0] : formats;
      } else rule.altersJson ||= formats.length > 0;
    }
    if (survey.geometries.has(name)) Object.assign(definition, { indexed: false, column: false });
    if (isLoose) rule.altersJson = false;
    else if (isNew) fields.set(name, definition);
    if (type === 'text' || type === 'keyword') continue;
    rules.set(name, rule);
    warnOfReading(name, profile, rule, warn);
  }
  const isTaken = (name: string) => fields.has(name) || survey.columns.has(name);
  for (const [name, point] of findPoints(reaches, isTaken, warn)) fields.set(name, point);
  return { schema: { ...known, fields: Object.fromEntries(fields) }, rules };
}

/** A value that was taken for a number, though the rest of its column leaves room for doubt. */
function doubtOfNumbers(profile: ColumnProfile, conventions: Conventions): string | undefined {
  const { twins, code } = profile.spellings;
  if (code) return `${describeSighting(code)} was read as a number with an exponent`;
  if (twins) return `${describeSighting(twins[0])} was read as the same number as "${twins[1]}"`;
  const list = conventions.strayComma(profile, MINORITY);
  return list && `${describeSighting(list)} was read as a fraction`;
}

/** A value that does not come through as it was written. The index may have made the field a number on less evidence. */
function changeOfNumbers(
  profile: ColumnProfile,
  { type, decimal }: ColumnRule,
  conventions: Conventions,
  isOld: boolean,
): string | undefined {
  const { codes, longIntegers, spellings, numbers } = profile;
  const { needs } = profile.decimal;
  if (type === 'number' && longIntegers.first) return `${describeSighting(longIntegers.first)} lost its last digits`;
  const other = needs.get(decimal === 'comma' ? 'point' : 'comma');
  if (other) return `${describeSighting(other)} was read with another decimal mark than the rest`;
  if (!isOld) return undefined;
  const odd =
    codes.first ?? spellings.likelyCode(numbers) ?? conventions.strayComma(profile, MINORITY) ?? spellings.twins?.[0];
  return odd && `${describeSighting(odd)} was read as a number, which is the field's type in the index`;
}

function warnOfReading(name: string, profile: ColumnProfile, rule: ColumnRule, warn: Warn): void {
  const { blanks, firstBlank, firstShortYear, signs } = profile;
  if (firstBlank && (rule.altersJson || profile.hasCells)) {
    const others = blanks > 1 ? ` and ${blanks - 1} more like it were` : ' was';
    warn(`In "${name}", ${describeSighting(firstBlank)}${others} read as no value.`);
  }
  if (rule.decimal && signs.size > 0) warn(`"${name}" was read as numbers, without the ${[...signs].join(' or ')}.`);
  if (rule.dateOrder && firstShortYear) {
    const span = `${FIRST_SHORT_YEAR} to ${FIRST_SHORT_YEAR + 99}`;
    warn(`In "${name}", years of two digits such as ${describeSighting(firstShortYear)} were read as ${span}.`);
  }
}

type Rules = ReadonlyMap<string, ColumnRule>;

/** Turns the cells of a row into values, in place. A cell that fits no reading stays, for the index to refuse by name. */
export function typeCells(row: Document, rules: Rules): void {
  for (const name in row) {
    const rule = rules.get(name);
    const value = rule ? readCell(row[name] as string, rule) : row[name];
    if (value === null) delete row[name];
    else row[name] = value;
  }
}

/** Changes, in place, only those strings of a JSON document that the index could not read as they are. */
export function mendJson(object: Document, rules: Rules, depthLeft: number, prefix = ''): void {
  const mend = (name: string, value: unknown, left: number): unknown => {
    if (left < 0 || name.length > LONGEST_PARENT || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => mend(name, item, left - 1));
    if (typeof value === 'object') mendJson(value as Document, rules, left - 1, `${name}.`);
    const rule = rules.get(name);
    if (typeof value !== 'string' || value === '' || !rule?.altersJson) return value;
    return rule.type === 'date' || meansNoValue(value) ? readCell(value, rule) : value;
  };
  for (const key in object) object[key] = mend(prefix + key, object[key], depthLeft);
}

function readCell(text: string, { type, decimal, dateOrder }: ColumnRule): unknown {
  if (decimal) {
    const readings = recognizeNumber(text);
    const digits = readings?.[decimal] ?? readings?.point ?? readings?.comma;
    // The digits of a long integer go as they are: the index reads them exactly.
    if (digits) return type === 'integer' && !Number.isSafeInteger(Number(digits)) ? digits : Number(digits);
  } else if (dateOrder) {
    const readings = recognizeDate(text);
    const reading = readings?.[dateOrder] ?? readings?.dmy ?? readings?.mdy;
    if (reading) return reading.iso;
    // Milliseconds since 1970, which the index takes as a number. Fewer digits are more likely something else.
    if (/^\d{12,13}$/.test(text)) return Number(text);
  } else if (type === 'boolean' && /^(true|false)$/i.test(text)) return text.length === 4;
  else if (type === 'vector' && /^\s*\[.*\]\s*$/s.test(text)) {
    return text
      .trim()
      .slice(1, -1)
      .split(',')
      .map((item) => (TYPES.number.read(item) ? Number(item) : item));
  }
  return meansNoValue(text) ? null : text;
}
