import type { FieldType } from '../../../engine/types/Descriptor.js';
import type { ColumnProfile } from './ColumnProfile.js';
import { type Conventions, describeSighting } from './Conventions.js';
import { RARE } from './Spellings.js';

const DATE_NAME =
  /\b(date|day|datum|at|on|due|born|sold|since|until|deadline|expir\w+|timestamp|birthday|dob)\b|date$|\b(add|creat|updat|modifi|publish|order|shipp|deliver|join|open|clos|start|end)ed\b/;
const VERSION_NAME = /version|\b(ver|release|rev|revision|section|chapter|clause|verse)\b/;
/** Spreadsheets count days from 1900, and write the count where a cell has lost its format. */
const [SERIAL_1970, SERIAL_2050] = [25_569, 54_789];

export interface Inference {
  isId: boolean;
  conventions: Conventions;
  /** Rows that do not fit the type will be set aside. */
  skipsBadRows: boolean;
  warn(message: string): void;
}

/** The type that holds every value of a column without loss, with a warning where that may surprise. */
export function inferType(
  name: string,
  profile: ColumnProfile,
  { isId, conventions, skipsBadRows, warn }: Inference,
): FieldType | undefined {
  const { numbers, dates, booleans, texts, blanks, firstText } = profile;
  const values = numbers + dates + booleans + texts;
  if (values + blanks === 0) return profile.points > 0 && profile.points === profile.objects ? 'geo' : undefined;
  const asText = (reason: string, remedy: string): FieldType => {
    if (!isId) warn(`"${name}" was read as text, because ${reason}. ${remedy}`);
    return 'text';
  };

  if (values === 0) return 'text';
  // An id must stay as it was written: 1.10 is not 1.1, and N/A is an id like any other.
  if (isId && (numbers < values + blanks || profile.fractions > 0 || profile.signs.size > 0)) return 'text';
  if (booleans === values) return 'boolean';
  if (dates === values) return 'date';
  if (skipsBadRows && !isId && dates + profile.impossibleDates === values && texts <= RARE * values) return 'date';
  if (numbers === values) {
    const remedy = 'To compare it as a number, declare it with --schema.';
    if (profile.quoted === numbers) return asText('its numbers are in quotes', remedy);
    if (profile.signs.size > 1) return asText(`it mixes ${[...profile.signs].join(' and ')}`, remedy);
    const { spellings } = profile;
    if (spellings.areAddresses(numbers)) return 'text';
    const list = conventions.strayComma(profile, RARE);
    if (list) {
      return asText(
        `${describeSighting(list)} stands among whole numbers`,
        'If it is a fraction, add --decimal comma.',
      );
    }
    const code = spellings.likelyCode(numbers);
    if (code) return asText(`${describeSighting(code)} looks like a code`, remedy);
    const version = VERSION_NAME.test(wordsOf(name)) ? spellings.lastZeros.first : undefined;
    if (version) return asText(`${describeSighting(version)} would lose its last zero`, remedy);
    if (DATE_NAME.test(wordsOf(name)) && profile.least >= SERIAL_1970 && profile.reach.point < SERIAL_2050) {
      warn(
        `"${name}" was read as numbers, but looks like a spreadsheet's dates. Format it as dates and save it again.`,
      );
    }
    return profile.longIntegers.count > 0 && profile.fractions === 0 ? 'integer' : 'number';
  }
  if (firstText && profile.codes.count === 0) {
    const example = describeSighting(firstText);
    const type = numbers > dates ? 'number' : 'date';
    if (profile.measures === values)
      return asText(`its numbers have a unit, as in ${example}`, 'Remove it to compare them.');
    if (Math.max(numbers, dates) >= 0.7 * values) {
      return asText(
        `${example} is not a ${type}`,
        `Correct it, or declare a ${type} with --schema and add --skip-bad.`,
      );
    }
  }
  return 'text';
}

/** `createdAt` and `CREATED_AT` are both `created at`. */
function wordsOf(name: string): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])|[\d_]/g, ' ').toLowerCase();
}
