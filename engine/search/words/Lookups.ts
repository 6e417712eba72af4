import type { DescribedTerms, Form, TermChoice } from '../../plan/words/Form.js';
import { walkTerms } from '../../segment/dictionary/DictionaryWalk.js';
import { successorOf } from '../../segment/dictionary/successorOf.js';
import type { Runs, TermGroup } from '../../segment/dictionary/TermGroup.js';
import type { Terms } from '../../segment/Segment.js';
import type { Steps } from '../runInSlices.js';
import type { Sequences } from './Sequences.js';

const byForms = new WeakMap<readonly Form[], Map<Terms, Lookups>>();

/** One dictionary, in which each choice is looked up once. A choice that it has no term of gives `null`. */
export class Lookups {
  private readonly known = new Map<object, TermGroup | null>();

  /** Those that were looked for in the whole segment. */
  readonly sequences = new Map<Form, Sequences>();

  private constructor(private readonly terms: Terms) {}

  /** They last as long as the forms do, which is at most a request. */
  static of(forms: readonly Form[], terms: Terms): Lookups {
    const all = byForms.get(forms) ?? new Map<Terms, Lookups>();
    const lookups = all.get(terms) ?? new Lookups(terms);
    byForms.set(forms, all.set(terms, lookups));
    return lookups;
  }

  /** Undefined if it takes a `walk`. */
  find(choice: TermChoice): TermGroup | null | undefined {
    let group = this.known.get(choice);
    if (group !== undefined) return group;
    const runs = 'terms' in choice ? this.runsOfListed(choice.terms) : this.runOfPrefix(choice);
    if (runs === undefined) return undefined;
    group = this.groupOf(runs);
    this.known.set(choice, group);
    return group;
  }

  *walk(choice: TermChoice): Steps<TermGroup | null> {
    const { automaton, admits } = choice as DescribedTerms;
    const runs: number[] = [];
    yield* walkTerms(this.terms.stream(automaton), (stream) => {
      if (admits?.(stream.term()) !== false) append(runs, stream.ordinal);
    });
    const group = this.groupOf(runs);
    this.known.set(choice, group);
    return group;
  }

  groupOf(runs: Runs): TermGroup | null {
    return runs.length === 0 ? null : this.terms.group(runs);
  }

  private runsOfListed(listed: readonly string[]): Runs {
    const runs: number[] = [];
    const ordinals = listed.map((term) => this.terms.ordinal(term));
    if (ordinals.length > 1) ordinals.sort((a, b) => a - b);
    for (const ordinal of ordinals) if (ordinal >= (runs.at(-1) ?? 0)) append(runs, ordinal);
    return runs;
  }

  private runOfPrefix({ pattern, admits }: DescribedTerms): Runs | undefined {
    if (pattern.type !== 'prefix') return undefined;
    const { value } = pattern;
    const successor = successorOf(value);
    if (successor === undefined) return undefined;
    const from = this.terms.lowerBound(value);
    if (from === this.terms.size || !this.terms.term(from).startsWith(value)) return [];
    if (admits !== undefined) return undefined;
    return [from, this.terms.lowerBound(successor)];
  }
}

function append(runs: number[], ordinal: number): void {
  if (runs.at(-1) === ordinal) runs[runs.length - 1]++;
  else runs.push(ordinal, ordinal + 1);
}

/** The ordinals of `runs` that are not in `others`. */
export function without(runs: Runs, others: Runs): Runs {
  const rest: number[] = [];
  for (let i = 0, next = 0; i < runs.length; i += 2) {
    let from = runs[i];
    while (next < others.length && others[next + 1] <= from) next += 2;
    for (let at = next; at < others.length && others[at] < runs[i + 1]; at += 2) {
      if (from < others[at]) rest.push(from, others[at]);
      from = others[at + 1];
    }
    if (from < runs[i + 1]) rest.push(from, runs[i + 1]);
  }
  return rest;
}
