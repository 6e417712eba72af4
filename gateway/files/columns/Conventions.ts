import { CallaError } from '../../../grammar/CallaError.js';
import type { ColumnProfile, Evidence } from './ColumnProfile.js';
import type { DateOrder } from './recognizeDate.js';
import type { Decimal } from './recognizeNumber.js';
import type { Sighting } from './Sighting.js';
import { MINORITY, RARE } from './Spellings.js';

export interface ConventionOptions {
  decimal?: Decimal;
  dateOrder?: DateOrder;
}

export const describeSighting = ({ text, file, line }: Sighting): string =>
  `${JSON.stringify(text)} (${file} line ${line})`;

/**
 * Settles how numbers and dates are spelled in a column: by its own values, else by the user's word, else by the
 * other columns. What is left in doubt is an error, never a guess.
 */
export class Conventions {
  private readonly decimals = new Set<Decimal>();
  /** The user or a whole column says that the comma is a decimal mark. */
  private readonly hasCommas: boolean;
  private readonly orders = new Set<DateOrder>();

  constructor(
    profiles: Iterable<ColumnProfile>,
    private readonly options: ConventionOptions,
  ) {
    const all = [...profiles].filter(
      ({ texts, numbers, spellings }) => texts === 0 && !spellings.areAddresses(numbers),
    );
    this.hasCommas = options.decimal
      ? options.decimal === 'comma'
      : all.some((profile) => profile.decimal.needs.has('comma') && !oddComma(profile, MINORITY));
    for (const profile of all) {
      const { decimal, dateOrder } = profile;
      // What may be a list says nothing of the other columns.
      if (!this.strayComma(profile, RARE)) for (const way of decimal.needs.keys()) this.decimals.add(way);
      for (const way of dateOrder.needs.keys()) this.orders.add(way);
    }
  }

  /** A value like `2,3`, if such are at most `share` of a column of whole numbers and nothing speaks for a fraction. */
  strayComma(profile: ColumnProfile, share: number): Sighting | undefined {
    return this.hasCommas ? undefined : oddComma(profile, share);
  }

  decimal(name: string, { decimal: evidence }: ColumnProfile): Decimal {
    const known = settle(evidence, this.options.decimal, this.decimals);
    if (known) return known;
    const { doubt } = evidence;
    if (!doubt) return 'point';
    // Where the comma is the decimal mark, spreadsheets separate cells by something else.
    const isUsual = doubt.delimiter === ',' || (doubt.delimiter !== ';' && doubt.text.includes('.'));
    if (isUsual && evidence.needs.size === 0) return 'point';
    throw new CallaError(
      'BAD_FILE',
      `${doubt.file} line ${doubt.line}: ${JSON.stringify(doubt.text)} in "${name}" could have a fraction or thousands, and the other values do not tell which. Name the decimal mark: --decimal point or --decimal comma.`,
    );
  }

  /** A value like `1.234`, if only the file's delimiter says that it has a fraction. */
  guessedFraction({ decimal: evidence }: ColumnProfile): Sighting | undefined {
    const { doubt } = evidence;
    return doubt?.text.includes('.') && !settle(evidence, this.options.decimal, this.decimals) ? doubt : undefined;
  }

  dateOrder(name: string, { dateOrder: evidence }: ColumnProfile): DateOrder {
    const known = settle(evidence, this.options.dateOrder, this.orders);
    if (known) return known;
    const { doubt, needs } = evidence;
    if (!doubt) return 'dmy';
    const reason = needs.size === 0 ? 'no day is above 12' : 'the column has both';
    throw new CallaError(
      'BAD_FILE',
      `${doubt.file} line ${doubt.line}: the date ${JSON.stringify(doubt.text)} in "${name}" is ambiguous: it could start with the day or the month, and ${reason}. Add --date-order dmy or --date-order mdy, or give the field a "format" with --schema.`,
    );
  }
}

function oddComma({ spellings, numbers }: ColumnProfile, share: number): Sighting | undefined {
  const odd = spellings.oddOne(spellings.commas, numbers, share);
  return odd?.delimiter === ';' ? undefined : odd;
}

function settle<Way extends string>(
  { needs }: Evidence<Way>,
  asked: Way | undefined,
  elsewhere: ReadonlySet<Way>,
): Way | undefined {
  if (needs.size === 1) return [...needs.keys()][0];
  return asked ?? (needs.size === 0 && elsewhere.size === 1 ? [...elsewhere][0] : undefined);
}
