import { createRequire } from 'node:module';
import type { Matcher, RE2JS } from 're2js';
import { messageOf } from '../../grammar/CallaError.js';
import { BadInput, within } from '../../grammar/Input.js';

export interface Match {
  start: number;
  end: number;
  /** The replacement, with its groups filled in. */
  text: string;
}

/** A regular expression from a schema, in RE2 syntax: no pattern can make it backtrack. */
export class LinearPattern {
  private readonly compiled: RE2JS;
  /** Plain text and the numbers of groups. */
  private readonly pieces: (string | number)[];

  /** In `replacement`, `$1` and `$<name>` are groups, `$&` is the whole match, and `$$` is a dollar sign. */
  constructor(pattern: string, replacement = '') {
    const library: typeof import('re2js') = createRequire(import.meta.url)('re2js');
    try {
      this.compiled = library.RE2JS.compile(pattern);
    } catch (error) {
      const reason = messageOf(error);
      throw within('pattern', new BadInput(`is not valid (${reason}). Use RE2 syntax, which has no look-around.`));
    }
    this.pieces = replacement.split(/(\$(?:\d+|<\w+>|[$&]))/).map((piece, i) => (i % 2 ? this.groupOf(piece) : piece));
  }

  matches(text: string): Match[] {
    const matcher: Matcher = this.compiled.matcher(text);
    const fill = (piece: string | number): string => (typeof piece === 'string' ? piece : (matcher.group(piece) ?? ''));
    const matches: Match[] = [];
    while (matcher.find())
      matches.push({ start: matcher.start(), end: matcher.end(), text: this.pieces.map(fill).join('') });
    return matches;
  }

  private groupOf(reference: string): string | number {
    if (reference === '$$') return '$';
    if (reference === '$&') return 0;
    const group = Number(
      reference[1] === '<' ? this.compiled.namedGroups()[reference.slice(2, -1)] : reference.slice(1),
    );
    if (group <= this.compiled.groupCount()) return group;
    throw within('replacement', new BadInput(`uses ${reference}, a group that the pattern lacks. Write $$ for a "$".`));
  }
}
