import { type Automaton, accepts } from '../../../engine/automata/Automaton.js';
import { automatonOf, type TermPattern } from '../../../engine/automata/automatonOf.js';
import { ANY_CHARACTER, type Pattern, textPattern } from '../../../grammar/regexp/Pattern.js';
import { patternQuery } from '../query/conditionQuery.js';
import { luceneRegexp } from '../query/luceneRegexp.js';
import type { Dsl } from '../replies.js';

/** An index takes 1,000 characters unless it is told otherwise, and a later page needs some of them. */
export const LONGEST_REGEXP = 600;
const ANY_TEXT: Pattern = { kind: 'repeat', part: ANY_CHARACTER, min: 0, max: Infinity };

/** A set of terms that one query can list. */
export class Lookup {
  readonly key: string;
  private automaton: Automaton | undefined;

  private constructor(readonly pattern: TermPattern) {
    this.key = JSON.stringify(patternQuery('', pattern));
  }

  /** Lookups that together take in all the terms of a pattern, and perhaps more. */
  static covering(pattern: TermPattern): Lookup[] {
    if (pattern.type !== 'regexp') return [new Lookup(pattern)];
    return shortened(widened(pattern.tree)).map((tree) => new Lookup({ type: 'regexp', tree }));
  }

  /** A fuzzy query gives its nearest terms, and not its first. */
  get hasPages(): boolean {
    return this.pattern.type !== 'fuzzy';
  }

  takes(term: string): boolean {
    if (this.pattern.type === 'prefix') return term.startsWith(this.pattern.value);
    this.automaton ??= automatonOf(this.pattern);
    return accepts(this.automaton, term);
  }

  /** A query that each shard rewrites to its first `size` such terms that do not sort before `from`. */
  query(path: string, size: number, from?: string): Dsl {
    const { pattern } = this;
    const rewrite = `top_terms_${size}`;
    if (from === undefined) return patternQuery(path, pattern, rewrite);
    const own =
      'tree' in pattern ? pattern.tree : sequence(textPattern((pattern as { value: string }).value), ANY_TEXT);
    const value = `(${luceneRegexp(own)})&(${textsFrom(Array.from(from))})`;
    return { regexp: { [path]: { value, flags: 'INTERSECTION', rewrite } } };
  }
}

/** Lucene has no Unicode classes, and one that is spelt out is hundreds of characters long. */
function widened(pattern: Pattern): Pattern {
  if (pattern.kind === 'set') return ANY_CHARACTER;
  if (pattern.kind === 'repeat') return { ...pattern, part: widened(pattern.part) };
  return 'parts' in pattern ? { ...pattern, parts: pattern.parts.map(widened) } : pattern;
}

/** Cuts a long sequence in two at its first choice, until the pieces are short enough. */
function shortened(pattern: Pattern): Pattern[] {
  if (pattern.kind !== 'sequence' || luceneRegexp(pattern).length <= LONGEST_REGEXP) return [pattern];
  for (const [at, part] of pattern.parts.entries()) {
    if (part.kind !== 'choice' || part.parts.length < 2) continue;
    const halves = [part.parts.slice(0, part.parts.length >> 1), part.parts.slice(part.parts.length >> 1)];
    return halves.flatMap((parts) => shortened(sequence(...pattern.parts.with(at, { kind: 'choice', parts }))));
  }
  return [pattern];
}

/** A regular expression for the texts that do not sort before these characters. */
function textsFrom([first, ...rest]: string[]): string {
  if (first === undefined) return '.*';
  const literal = luceneRegexp(textPattern(first));
  return `(${literal}${textsFrom(rest)}|[^\0-${literal}].*)`;
}

function sequence(...parts: Pattern[]): Pattern {
  return { kind: 'sequence', parts };
}
