import type { Assertion, Pattern } from '../../grammar/regexp/Pattern.js';
import { type Automaton, DEAD } from './Automaton.js';
import { Nfa, type NfaNode, setHolds } from './Nfa.js';

const ASCII = 128;
const UNKNOWN = -2;
/** The bytes of remembered states above which `trim` forgets them. */
const MEMORY_BUDGET = 4 << 20;
const NODE_BYTES = 80;

/** What is on one side of a place in the text: all that assertions ask about. */
type Side = 'edge' | 'newline' | 'word' | 'other';

interface State {
  /** Where the NFA may be, before it follows forks and assertions. Sorted. */
  readonly nodes: readonly number[];
  readonly before: Side;
  accepts?: boolean;
  beyondAscii?: Map<number, number>;
}

/**
 * Accepts the texts that a pattern matches whole. Its states are sets of NFA nodes, made as they are first reached,
 * so a character costs one look-up or at worst one pass over the pattern, and nothing ever backtracks.
 */
export class PatternAutomaton implements Automaton {
  readonly start = 0;
  readonly prefix: string;
  private readonly nfa: Nfa;
  private readonly hasAssertions: boolean;
  private states: State[] = [];
  private numbers = new Map<string, number>();
  private transitions = new Int32Array(0);
  private stateBytes = 0;
  private trims = 0;

  constructor(pattern: Pattern) {
    this.nfa = new Nfa(pattern);
    this.hasAssertions = this.nfa.nodes.some((node) => node.kind === 'assertion');
    this.prefix = literalOpening(this.nfa);
    this.numberOf([this.nfa.start], 'edge');
  }

  get bytes(): number {
    return NODE_BYTES * this.nfa.nodes.length + this.stateBytes;
  }

  step(state: number, codePoint: number): number {
    const known =
      codePoint < ASCII
        ? this.transitions[state * ASCII + codePoint]
        : (this.states[state].beyondAscii?.get(codePoint) ?? UNKNOWN);
    return known === UNKNOWN ? this.learn(state, codePoint) : known;
  }

  accepts(state: number): boolean {
    const known = this.states[state];
    known.accepts ??= this.reachable(known, 'edge').some((node) => node.kind === 'accept');
    return known.accepts;
  }

  trim(): number {
    if (this.stateBytes < MEMORY_BUDGET) return this.trims;
    this.states = [];
    this.numbers = new Map();
    this.transitions = new Int32Array(0);
    this.stateBytes = 0;
    this.numberOf([this.nfa.start], 'edge');
    return ++this.trims;
  }

  private learn(state: number, codePoint: number): number {
    const from = this.states[state];
    const side = this.hasAssertions ? sideOf(codePoint) : 'edge';
    const nodes = new Set<number>();
    for (const node of this.reachable(from, side)) {
      if (node.kind === 'character' && node.codePoint === codePoint) nodes.add(node.next);
      else if (node.kind === 'set' && setHolds(node.set, codePoint)) nodes.add(node.next);
    }
    const next =
      nodes.size === 0
        ? DEAD
        : this.numberOf(
            [...nodes].sort((a, b) => a - b),
            side,
          );
    if (codePoint < ASCII) this.transitions[state * ASCII + codePoint] = next;
    else {
      from.beyondAscii ??= new Map();
      from.beyondAscii.set(codePoint, next);
      this.stateBytes += 32;
    }
    return next;
  }

  /** The nodes that read a character or accept, which a state reaches without reading one. */
  private reachable({ nodes, before }: State, after: Side): NfaNode[] {
    const found: NfaNode[] = [];
    const seen = new Set(nodes);
    for (const number of seen) {
      const node = this.nfa.nodes[number];
      if (node.kind === 'fork') for (const target of node.targets) seen.add(target);
      else if (node.kind !== 'assertion') found.push(node);
      else if (holds(node.at, before, after)) seen.add(node.next);
    }
    return found;
  }

  private numberOf(nodes: number[], before: Side): number {
    const key = before + nodes.join();
    let number = this.numbers.get(key);
    if (number !== undefined) return number;
    number = this.states.push({ nodes, before, accepts: undefined, beyondAscii: undefined }) - 1;
    this.numbers.set(key, number);
    this.stateBytes += 4 * ASCII + 12 * nodes.length;
    if (this.transitions.length < this.states.length * ASCII) {
      const grown = new Int32Array(2 * this.states.length * ASCII).fill(UNKNOWN);
      grown.set(this.transitions);
      this.transitions = grown;
    }
    return number;
  }
}

function literalOpening({ nodes, start }: Nfa): string {
  let opening = '';
  for (let node = nodes[start]; node.kind === 'character' || node.kind === 'assertion'; node = nodes[node.next]) {
    if (node.kind === 'character') opening += String.fromCodePoint(node.codePoint);
  }
  return opening;
}

function sideOf(codePoint: number): Side {
  return codePoint === 10 ? 'newline' : /\w/.test(String.fromCodePoint(codePoint)) ? 'word' : 'other';
}

function holds(assertion: Assertion, before: Side, after: Side): boolean {
  switch (assertion) {
    case 'textStart':
      return before === 'edge';
    case 'textEnd':
      return after === 'edge';
    case 'lineStart':
      return before === 'edge' || before === 'newline';
    case 'lineEnd':
      return after === 'edge' || after === 'newline';
    case 'wordBoundary':
      return (before === 'word') !== (after === 'word');
    case 'notWordBoundary':
      return (before === 'word') === (after === 'word');
  }
}
