import type { Assertion, CharacterSet, Pattern } from '../../grammar/regexp/Pattern.js';

/** A step of a nondeterministic automaton. `next` and `targets` index `Nfa.nodes`. */
export type NfaNode =
  | { kind: 'character'; codePoint: number; next: number }
  | { kind: 'set'; set: CharacterSet; next: number }
  | { kind: 'assertion'; at: Assertion; next: number }
  | { kind: 'fork'; targets: number[] }
  | { kind: 'accept' };

/** A pattern by Thompson's construction, built from its end backwards so that no link needs patching. */
export class Nfa {
  readonly nodes: NfaNode[] = [{ kind: 'accept' }];
  readonly start: number;

  constructor(pattern: Pattern) {
    this.start = this.build(pattern, 0);
  }

  private add(node: NfaNode): number {
    return this.nodes.push(node) - 1;
  }

  /** Returns the node that reads `pattern` and goes on to `next`. */
  private build(pattern: Pattern, next: number): number {
    switch (pattern.kind) {
      case 'character':
        return this.add({ kind: 'character', codePoint: pattern.codePoint, next });
      case 'assertion':
        return this.add({ kind: 'assertion', at: pattern.at, next });
      case 'set':
        return this.add({ kind: 'set', set: pattern, next });
      case 'sequence':
        return pattern.parts.reduceRight((after, part) => this.build(part, after), next);
      case 'choice':
        return this.add({ kind: 'fork', targets: pattern.parts.map((part) => this.build(part, next)) });
      case 'repeat':
        return this.buildRepeat(pattern.part, pattern.min, pattern.max, next);
    }
  }

  private buildRepeat(part: Pattern, min: number, max: number, next: number): number {
    let first = next;
    let required = min;
    if (max === Infinity) {
      const targets = [next];
      const loop = this.add({ kind: 'fork', targets });
      const body = this.build(part, loop);
      targets.push(body);
      first = min === 0 ? loop : body;
      required--;
    } else {
      for (let i = min; i < max; i++) first = this.add({ kind: 'fork', targets: [this.build(part, first), next] });
    }
    for (; required > 0; required--) first = this.build(part, first);
    return first;
  }
}

export function setHolds({ ranges, classes, negated, ignoreCase }: CharacterSet, codePoint: number): boolean {
  const character = String.fromCodePoint(codePoint);
  const forms = ignoreCase ? casesOf(character) : [character];
  const inRange = (form: string): boolean => {
    const point = form.codePointAt(0) as number;
    return ranges.some(([first, last]) => point >= first && point <= last);
  };
  const listed =
    forms.some(inRange) || classes.some((named) => forms.some((form) => named.members.test(form)) !== named.negated);
  return listed !== negated;
}

function casesOf(character: string): string[] {
  const upper = character.toUpperCase();
  const forms = [character, character.toLowerCase(), upper, upper.toLowerCase()];
  return forms.filter((form) => form.length === character.length);
}
