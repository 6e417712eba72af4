import { CallaError } from '../../grammar/CallaError.js';
import { NAME } from './names.js';

const FORM = /^([\w.-]*)\{(.+):((?:yyyy|MM|dd|HH|[_.-])+)\}([\w.-]*)$/s;
const PARTS = ['yyyy', 'MM', 'dd', 'HH'];
const PART = /yyyy|MM|dd|HH/g;

/** Where each part starts in an ISO 8601 string. */
const ISO_OFFSETS: Record<string, number> = { yyyy: 0, MM: 5, dd: 8, HH: 11 };

/** Names an index after a document's date in UTC, as in `logs-{at:yyyy-MM-dd}`. */
export class DatedPattern {
  /** Covers every index that it can name. */
  readonly glob: string;
  /** Whether each name stands for one stretch of time, as `MM-dd` does not. */
  readonly namesPeriods: boolean;
  private readonly parts: string[];
  readonly field: string;
  private readonly spell: (iso: string) => string;
  private readonly shape: RegExp;

  static isDated(text: string): boolean {
    return text.includes('{');
  }

  constructor(readonly text: string) {
    const [, prefix = '', field = '', format = '', suffix = ''] = FORM.exec(text) ?? [];
    this.field = field;
    this.parts = format.match(PART) ?? [];
    this.namesPeriods = PARTS.slice(0, new Set(this.parts).size).every((part) => this.parts.includes(part));
    this.glob = `${prefix}*${suffix}`;
    this.spell = (iso) => {
      const date = format.replace(PART, (part) => iso.slice(ISO_OFFSETS[part], ISO_OFFSETS[part] + part.length));
      return prefix + date + suffix;
    };
    const digits = format.replace(PART, (part) => `(${'\\d'.repeat(part.length)})`);
    this.shape = new RegExp(`^${(prefix + digits + suffix).replaceAll('.', '\\.')}$`);
    if (prefix === '' || !NAME.test(this.spell(new Date(0).toISOString()))) {
      throw new CallaError(
        'BAD_NAME',
        `${JSON.stringify(text)} is not a dated pattern. Write it as logs-{at:yyyy-MM-dd}, with yyyy, MM, dd and HH.`,
      );
    }
  }

  /** Whether it could have named this index. */
  owns(name: string): boolean {
    return this.shape.test(name);
  }

  /** The time that one of its names stands for, in milliseconds since 1970. `end` is the first moment after it. */
  periodOf(name: string): { start: number; end: number } | undefined {
    const digits = this.shape.exec(name)?.slice(1);
    if (digits === undefined || !this.namesPeriods) return undefined;
    const [year, month = '01', day = '01', hour = '00'] = PARTS.map((part) => digits[this.parts.indexOf(part)]);
    const start = Date.parse(`${year}-${month}-${day}T${hour}:00:00Z`);
    if (Number.isNaN(start) || this.nameAt(start) !== name) return undefined;
    const end = new Date(start);
    if (this.parts.includes('HH')) end.setUTCHours(end.getUTCHours() + 1);
    else if (this.parts.includes('dd')) end.setUTCDate(end.getUTCDate() + 1);
    else end.setUTCMonth(end.getUTCMonth() + (this.parts.includes('MM') ? 1 : 12));
    return { start, end: end.getTime() };
  }

  nameAt(time: number): string {
    return this.spell(new Date(time).toISOString());
  }
}
