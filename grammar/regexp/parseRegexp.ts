import { CallaError } from '../CallaError.js';
import { shown } from '../Input.js';
import { ANY_CHARACTER, type Assertion, type Pattern } from './Pattern.js';
import { PatternReader } from './PatternReader.js';

const MOST_REPEATS = 1000;
const MOST_DEPTH = 200;
/** Each character of a term may cost a step for each part of the pattern, so their number is bounded. */
export const MOST_PARTS = 20_000;

const ESCAPED_ASSERTIONS: Record<string, Assertion> = {
  A: 'textStart',
  z: 'textEnd',
  b: 'wordBoundary',
  B: 'notWordBoundary',
};

/** Parses RE2 syntax, or throws `BAD_QUERY` or `LIMIT`. `size` counts the parts with every repeat written out. */
export function parseRegexp(source: string): { pattern: Pattern; size: number } {
  const parser = new RegexpParser(source);
  const pattern = parser.parse();
  const size = sizeOf(pattern);
  if (size > MOST_PARTS) throw tooLarge(source, `has over ${MOST_PARTS} parts when its repeats are written out`);
  return { pattern, size };
}

function tooLarge(source: string, how: string): CallaError {
  return new CallaError('LIMIT', `The regular expression ${shown(source)} ${how}. Make it simpler.`);
}

function sizeOf(pattern: Pattern): number {
  switch (pattern.kind) {
    case 'character':
    case 'assertion':
      return 1;
    case 'set':
      return 1 + ((pattern.ranges.length + pattern.classes.length) >> 3);
    case 'sequence':
    case 'choice':
      return Math.max(
        1,
        pattern.parts.reduce((sum, part) => sum + sizeOf(part), 0),
      );
    case 'repeat':
      return 1 + sizeOf(pattern.part) * Math.max(1, pattern.max === Infinity ? pattern.min : pattern.max);
  }
}

class RegexpParser {
  private readonly reader: PatternReader;
  /** Those of `i`, `m` and `s` that are on. */
  private flags = '';

  constructor(private readonly source: string) {
    this.reader = new PatternReader(source);
  }

  parse(): Pattern {
    const pattern = this.choice(0);
    if (!this.reader.done) throw this.reader.error('has a ) that closes nothing. Write \\) for the character itself');
    return pattern;
  }

  /** choice: sequence ("|" sequence)* */
  private choice(depth: number): Pattern {
    if (depth > MOST_DEPTH) throw tooLarge(this.source, `nests groups over ${MOST_DEPTH} deep`);
    const parts = [this.sequence(depth)];
    while (this.reader.skip('|')) parts.push(this.sequence(depth));
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  /** sequence: (flags | "\Q" character* "\E" | atom | repeat)* */
  private sequence(depth: number): Pattern {
    const { reader } = this;
    const parts: Pattern[] = [];
    let repeatable = false;
    while (!reader.done && !reader.sees('|') && !reader.sees(')')) {
      const bounds = this.repeat();
      if (bounds !== undefined) {
        if (!repeatable) throw reader.error('has a repeat with nothing before it to repeat. For any text, write .*');
        parts.push({ kind: 'repeat', part: parts.pop() as Pattern, ...bounds });
        repeatable = false;
      } else if (this.setFlags(reader.take(/\(\?([imsU]*)(?:-([imsU]+))?\)/y))) repeatable = false;
      else {
        if (!reader.skip('\\Q')) parts.push(this.atom(depth));
        else while (!reader.done && !reader.skip('\\E')) parts.push(this.literal(reader.plainCharacter()));
        repeatable = parts.length > 0;
      }
    }
    return parts.length === 1 ? parts[0] : { kind: 'sequence', parts };
  }

  /** repeat: ("*" | "+" | "?" | "{" min ("," max?)? "}") "?"? */
  private repeat(): { min: number; max: number } | undefined {
    const found = this.reader.take(/(?:([*+?])|\{(\d+)(?:(,)(\d*))?\})\??/y);
    if (found === null) return undefined;
    const [, sign, least, comma, most] = found;
    if (sign) return { min: sign === '+' ? 1 : 0, max: sign === '?' ? 1 : Infinity };
    const min = Number(least);
    const max = !comma ? min : most ? Number(most) : Infinity;
    if (max < min) throw this.reader.error(`has the repeat ${found[0]}, whose counts run backwards`);
    if ((most ? max : min) > MOST_REPEATS) throw tooLarge(this.source, `repeats over ${MOST_REPEATS} times`);
    return { min, max };
  }

  /** atom: group | set | class | "." | assertion | character */
  private atom(depth: number): Pattern {
    const { reader, flags } = this;
    if (reader.skip('(')) return this.group(depth);
    if (reader.skip('[')) return reader.set(flags.includes('i'));
    if (reader.skip('.')) return flags.includes('s') ? ANY_CHARACTER : { ...ANY_CHARACTER, ranges: [[10, 10]] };
    if (reader.skip('^')) return { kind: 'assertion', at: flags.includes('m') ? 'lineStart' : 'textStart' };
    if (reader.skip('$')) return { kind: 'assertion', at: flags.includes('m') ? 'lineEnd' : 'textEnd' };
    const assertion = reader.take(/\\([AzbB])/y);
    if (assertion) return { kind: 'assertion', at: ESCAPED_ASSERTIONS[assertion[1]] };
    const named = reader.escapedClass();
    if (named) return { kind: 'set', ranges: [], classes: [named], negated: false, ignoreCase: flags.includes('i') };
    return this.literal(reader.character());
  }

  /** group: "(" ("?" flags ":" | "?P<" name ">")? choice ")" */
  private group(depth: number): Pattern {
    const { reader, flags } = this;
    const opened = this.setFlags(reader.take(/\?([imsU]*)(?:-([imsU]+))?:/y)) || reader.take(/\?P?<\w+>/y);
    if (!opened && reader.sees('?')) throw reader.error('has a (? group that RE2 syntax lacks, such as a look-ahead');
    const pattern = this.choice(depth + 1);
    if (!reader.skip(')')) throw reader.error('has a ( that is never closed. Write \\( for the character itself');
    this.flags = flags;
    return pattern;
  }

  private setFlags(found: RegExpExecArray | null): boolean {
    if (found === null) return false;
    const [, on, off = ''] = found;
    this.flags = [...'ims'].filter((flag) => (this.flags + on).includes(flag) && !off.includes(flag)).join('');
    return true;
  }

  private literal(codePoint: number): Pattern {
    if (!this.flags.includes('i')) return { kind: 'character', codePoint };
    return { kind: 'set', ranges: [[codePoint, codePoint]], classes: [], negated: false, ignoreCase: true };
  }
}
