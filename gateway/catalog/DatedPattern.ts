import { valuesOf } from '../../engine/schema/dottedNames.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Document } from '../../grammar/SearchResult.js';
import { dateSpan } from '../../grammar/time/dateSpan.js';
import { NAME } from './names.js';

const FORM = /^([\w.-]*)\{(.+):((?:yyyy|MM|dd|HH|[_.-])+)\}([\w.-]*)$/s;
const PART = /yyyy|MM|dd|HH/g;

/** Where each part starts in an ISO 8601 string. */
const ISO_OFFSETS: Record<string, number> = { yyyy: 0, MM: 5, dd: 8, HH: 11 };

/** Names an index after a document's date in UTC, as in `logs-{at:yyyy-MM-dd}`. */
export class DatedPattern {
  /** Covers every index that it can name. */
  readonly glob: string;
  private readonly field: string;
  private readonly spell: (iso: string) => string;
  private readonly shape: RegExp;

  static isDated(text: string): boolean {
    return text.includes('{');
  }

  constructor(private readonly text: string) {
    const [, prefix = '', field = '', format = '', suffix = ''] = FORM.exec(text) ?? [];
    this.field = field;
    this.glob = `${prefix}*${suffix}`;
    this.spell = (iso) => {
      const date = format.replace(PART, (part) => iso.slice(ISO_OFFSETS[part], ISO_OFFSETS[part] + part.length));
      return prefix + date + suffix;
    };
    const digits = format.replace(PART, (part) => '\\d'.repeat(part.length));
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

  /** `position` counts the documents of a batch from 0. */
  nameFor(document: Document, position: number): string {
    const [value] = valuesOf(document, this.field);
    const literal = value instanceof Date ? value.getTime() : value;
    const isLiteral = typeof literal === 'number' || (typeof literal === 'string' && /^\d/.test(literal));
    const span = isLiteral ? dateSpan(literal, { now: 0, timeZone: 'UTC' }) : undefined;
    if (span !== undefined) return this.spell(new Date(span.first[0]).toISOString());
    throw new CallaError(
      'BAD_DOCUMENT',
      `Document ${position + 1} has no date in "${this.field}", by which ${this.text} picks its index. Give it an ISO 8601 date.`,
    );
  }
}
