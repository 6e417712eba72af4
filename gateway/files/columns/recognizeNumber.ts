/** The mark before a number's fraction. The other one may stand between thousands. */
export type Decimal = 'point' | 'comma';

/** A number as JavaScript would write it, for each decimal mark under which the text is one. */
export interface NumberReadings extends Record<Decimal, string | undefined> {
  /** A currency or percent sign that stood beside it. */
  sign?: string;
  /** As in `007` or `+4930123456`: reading it as a number would lose something. */
  isCode?: boolean;
}

const PLAIN_INTEGER = /^(0|-?[1-9]\d*)$/;
/** Three digits after the point could be thousands, and so are left to the full rules. */
const PLAIN_FRACTION = /^-?(?:0|[1-9]\d*)\.(?:\d\d?|\d{4,})$/;
const DRESSED = /^([-+(]?)(\p{Sc}?) *(-?)([\d.,][\d.,' ]*?)([eE][-+]?\d{1,3})? ?([\p{Sc}%]?)([-)]?)$/u;
/** A spreadsheet's accounting format writes zero as a dash, and sets the currency outside the brackets of a debt. */
const ACCOUNTING_ZERO = /^(?:(\p{Sc}) *-|- *(\p{Sc}))$/u;
const ACCOUNTING_DEBT = /^(\p{Sc}) *\((.*)\)$|^\((.*)\) *(\p{Sc})$/u;
// The second form of grouping is the Indian one: 12,34,567.
const WITH_POINT = /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/;
const WITH_COMMA = /^(\d+|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/;

/** Reads a number as people and spreadsheets write them: `1,234.5`, `1 234,5`, `(12)`, `$5`, `−3`. */
export function recognizeNumber(text: string): NumberReadings | undefined {
  if (PLAIN_INTEGER.test(text)) return { point: text, comma: text };
  if (text.length > 60) return undefined;
  if (PLAIN_FRACTION.test(text)) return { point: text, comma: undefined };
  const plain = /^[ -~]*$/.test(text) ? text : asAscii(text);
  const match = DRESSED.exec(plain.replace(ACCOUNTING_ZERO, '$1$2 0').replace(ACCOUNTING_DEBT, '($1$2$3$4)'));
  if (!match) return undefined;
  const [, opening, before, minus, digits, exponent = '', after, closing] = match;
  const negations = [opening === '-', minus, closing].filter(Boolean).length;
  if ((opening === '(') !== (closing === ')') || negations > 1 || (before && after)) return undefined;

  const read = (pattern: RegExp): string | undefined => {
    const parts = pattern.exec(digits);
    if (!parts) return undefined;
    return `${negations ? '-' : ''}${parts[1].replace(/\D/g, '') || '0'}${parts[3] ? `.${parts[3]}` : ''}${exponent}`;
  };
  const [point, comma] = [read(WITH_POINT), read(WITH_COMMA)];
  if (!Number.isFinite(Number(point ?? comma))) return undefined;
  const isCode = /^0\d/.test(digits) || (opening === '+' && /^[\d ]{8,}$/.test(digits));
  return { point, comma, sign: before || after || undefined, isCode };
}

function asAscii(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .replace(/\s/g, ' ')
    .replace(/[−–]/g, '-')
    .replace(/’/g, "'");
}
