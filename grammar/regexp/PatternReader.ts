import { CallaError } from '../CallaError.js';
import { shown } from '../Input.js';
import type { CharacterSet, NamedClass } from './Pattern.js';

const PERL_CLASSES = new Map(Object.entries({ d: /[0-9]/, s: /[\t\n\f\r ]/, w: /\w/ }));
const POSIX_CLASSES = new Map(
  Object.entries({
    alnum: /[0-9A-Za-z]/,
    alpha: /[A-Za-z]/,
    ascii: /\p{ASCII}/u,
    blank: /[\t ]/,
    cntrl: /(?=\p{ASCII})\p{Cc}/u,
    digit: /[0-9]/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[\t\n\v\f\r ]/,
    upper: /[A-Z]/,
    word: /\w/,
    xdigit: /[0-9A-Fa-f]/,
  }),
);
const CONTROLS = new Map(Object.entries({ a: 7, f: 12, n: 10, r: 13, t: 9, v: 11 }));
const unicodeClasses = new Map<string, RegExp>([['Any', /./su]]);

/** A place in the source of a regular expression, and the readers of its characters and classes. */
export class PatternReader {
  private at = 0;

  constructor(private readonly source: string) {}

  get done(): boolean {
    return this.at >= this.source.length;
  }

  sees(text: string): boolean {
    return this.source.startsWith(text, this.at);
  }

  skip(text: string): boolean {
    if (!this.sees(text)) return false;
    this.at += text.length;
    return true;
  }

  /** `form` is sticky. */
  take(form: RegExp): RegExpExecArray | null {
    form.lastIndex = this.at;
    const found = form.exec(this.source);
    if (found !== null) this.at = form.lastIndex;
    return found;
  }

  error(problem: string): CallaError {
    return new CallaError('BAD_QUERY', `The regular expression ${shown(this.source)} ${problem}.`);
  }

  /** One character, as itself or as an escape. */
  character(): number {
    if (!this.skip('\\')) return this.plainCharacter();
    if (this.done) throw this.error('ends in a backslash. Write \\\\ for the character itself');
    const hex = this.take(/x(?:\{([\da-fA-F]{1,6})\}|([\da-fA-F]{2}))/y);
    const octal = hex ? null : this.take(/0[0-7]{0,2}|[1-7][0-7]{1,2}/y);
    if (octal) return Number.parseInt(octal[0], 8);
    if (hex) {
      const codePoint = Number.parseInt(hex[1] ?? hex[2], 16);
      if (codePoint > 0x10ffff) throw this.error(`has \\${hex[0]}, which is past the end of Unicode`);
      return codePoint;
    }
    const letter = this.take(/[\dA-Za-z]/y)?.[0];
    if (letter === undefined) return this.plainCharacter();
    const control = CONTROLS.get(letter);
    if (control !== undefined) return control;
    throw this.error(`has \\${letter}, which is no escape of RE2 syntax (it has no back-references)`);
  }

  plainCharacter(): number {
    const codePoint = this.source.codePointAt(this.at) as number;
    this.at += codePoint > 0xffff ? 2 : 1;
    return codePoint;
  }

  /** `\d`, `\W`, `\pL`, `\P{Greek}`, if one is next. */
  escapedClass(): NamedClass | undefined {
    const perl = this.take(/\\([dswDSW])/y)?.[1];
    if (perl) return { members: PERL_CLASSES.get(perl.toLowerCase()) as RegExp, negated: perl < 'a' };
    const unicode = this.take(/\\([pP])(?:\{(\^?)(\w{1,40})\}|([A-Z]))/y);
    if (unicode === null) return undefined;
    const negated = (unicode[1] === 'P') !== (unicode[2] === '^');
    return { members: this.unicodeClass(unicode[3] ?? unicode[4]), negated };
  }

  /** What follows a `[`. */
  set(ignoreCase: boolean): CharacterSet {
    const set: CharacterSet = { kind: 'set', ranges: [], classes: [], negated: this.skip('^'), ignoreCase };
    do {
      if (this.done) throw this.error('has a [ that is never closed. Write \\[ for the character itself');
      const named = this.posixClass() ?? this.escapedClass();
      if (named !== undefined) set.classes.push(named);
      else {
        const first = this.character();
        const last = this.take(/-(?=[^\]])/y) ? this.character() : first;
        if (last < first) throw this.error('has a range of characters that runs backwards');
        set.ranges.push([first, last]);
      }
    } while (!this.skip(']'));
    return set;
  }

  private posixClass(): NamedClass | undefined {
    const posix = this.take(/\[:(\^?)([a-z]{1,20}):\]/y);
    if (posix === null) return undefined;
    const members = POSIX_CLASSES.get(posix[2]);
    if (members === undefined) throw this.error(`has the unknown class ${posix[0]}`);
    return { members, negated: posix[1] === '^' };
  }

  private unicodeClass(name: string): RegExp {
    for (const property of ['General_Category', 'Script']) {
      if (unicodeClasses.has(name)) break;
      try {
        unicodeClasses.set(name, new RegExp(`\\p{${property}=${name}}`, 'u'));
      } catch {
        // It is not of this kind, and may be of the next.
      }
    }
    const members = unicodeClasses.get(name);
    if (members === undefined) throw this.error(`names "${name}", which is neither a Unicode category nor a script`);
    return members;
  }
}
