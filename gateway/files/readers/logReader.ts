import { stripVTControlCharacters } from 'node:util';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Sample, TextFile } from '../bytes/TextFile.js';
import { recognizeDate } from '../columns/recognizeDate.js';
import { csvReader } from './csvReader.js';
import type { FormatReader, ReadContext, Row } from './FormatReader.js';
import { lineBatches } from './jsonLinesReader.js';

/** A timestamp is looked for only this far into a line. */
const HEAD_LENGTH = 200;
const DAY_MS = 86_400_000;

const DAY = String.raw`(?<day>\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.](?:\d\d?|[a-z]{3})[-/.]\d{4}|\d\d? [a-z]{3} \d{4})`;
const MONTH_AND_DAY = String.raw`(?<month>[a-z]{3}) +(?<date>\d\d?)(?:,? (?<year>\d{4}))?`;
const CLOCK = String.raw`(?<clock>\d\d?:\d\d:\d\d(?:[.,]\d{1,9})?(?: [AP]M)?)`;
const ZONE = String.raw`(?: ?(?:UTC|GMT)(?=[-+]\d\d))?(?<zone>Z| ?(?:UTC|GMT)| ?[-+]\d\d:?\d\d|[-+]\d\d)`;
/** These have no one offset: CST is in Chicago, Havana and Shanghai. */
const ZONE_NAME = '(?<zoneName>(?:[ECMPHAN]|AK|A[ECW]|NZ)[SD]T|[CEWM]ES?T|MESZ|MEZ|[BIJK]ST|MSK|HKT|SGT|BRT|SAST)';
const TIMESTAMP = new RegExp(
  String.raw`\b(?:${DAY}|${MONTH_AND_DAY})[ T:]${CLOCK}(?:${ZONE}\b| ${ZONE_NAME}(?=[\] ,]|$))?(?: (?<lateYear>(?:19|20)\d\d)(?=\]|:? |$))?`,
  'i',
);

/** A plain log: a document for each line, with `message`, and `at` from the first timestamp on. */
export const logReader: FormatReader = {
  format: 'log',
  extensions: [],

  recognizes: ({ text }, extension) => extension === 'log' && !/^\s*(\{\s*["}]|\[\s*[{[\]"])/.test(text),

  async open(file, sample, context) {
    if (context.format === undefined && (await isTable(file, sample, context))) {
      return csvReader.open(file, sample, context);
    }
    const now = Date.now();
    const withoutYear = (month: string, date: string): string => {
      context.warn(`Timestamps of ${file.name} have no year, and were taken to be from the last twelve months.`);
      return latestDay(month, date, now);
    };
    const withZoneName = (name: string): void =>
      context.warn(`Timestamps of ${file.name} in ${name} were read as UTC, since that name gives no sure offset.`);
    return {
      file,
      schema: { fields: { message: { type: 'text', column: true } } },
      // As a cell, `at` has its order of day and month settled by the whole file.
      cells: { delimiter: '\n', columns: [] },
      async *rows(last) {
        let at: string | undefined;
        for await (const { first, lines } of lineBatches(file.name, file.chunks(last), context.limits)) {
          yield lines.flatMap((text, i): Row[] => {
            // A colour code would be joined to the word after it.
            const message = stripVTControlCharacters(text);
            if (!/\S/.test(message)) return [];
            // The lines of a stack trace have no time of their own.
            at = timestampOf(message, withoutYear, withZoneName) ?? at;
            return [{ line: first + i, document: at === undefined ? { message } : { at, message } }];
          });
        }
      },
    };
  },
};

async function isTable(file: TextFile, sample: Sample, context: ReadContext): Promise<boolean> {
  if (context.delimiter ?? context.headerLine ?? context.columns) return true;
  const { findLayout } = await import('./findLayout.js');
  try {
    return findLayout(file.name, file.extension, sample, { ...context, warn() {} }).isEvident;
  } catch (error) {
    if (error instanceof CallaError) return false;
    throw error;
  }
}

/** The line's first timestamp: in ISO 8601, or as `recognizeDate` reads it where the file must tell day from month. */
function timestampOf(
  line: string,
  withoutYear: (month: string, date: string) => string,
  withZoneName: (name: string) => void,
): string | undefined {
  const parts = TIMESTAMP.exec(line.slice(0, HEAD_LENGTH).replace(/\s/g, ' '))?.groups;
  if (!parts) return undefined;
  const { month, date, year = parts.lateYear, clock, zone = '', zoneName } = parts;
  // In small letters, some of the names are words.
  if (zoneName && zoneName === zoneName.toUpperCase()) withZoneName(zoneName);
  // 2000 was a leap year, so every real day is in it.
  if (month && !recognizeDate(`${month} ${date} 2000`)) return undefined;
  const day = parts.day ?? (year ? `${month} ${date} ${year}` : withoutYear(month, date));
  const text = `${day} ${clock.replace(',', '.')}${zone}`;
  const readings = recognizeDate(text);
  // A field with a `format` of its own takes ISO 8601 too, but not this spelling.
  return readings && (/^\d\d?[-/.]\d/.test(day) ? text : (readings.dmy ?? readings.mdy)?.iso);
}

/** The last such day up to tomorrow, which it may already be where the log was written. */
function latestDay(month: string, date: string, now: number): string {
  const tomorrow = new Date(now + DAY_MS).toISOString().slice(0, 10);
  for (let year = Number(tomorrow.slice(0, 4)); ; year--) {
    const day = recognizeDate(`${month} ${date} ${year}`)?.dmy?.iso;
    if (day !== undefined && day <= tomorrow) return day;
  }
}
