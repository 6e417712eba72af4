import type { IToken, TokenType } from '#chevrotain';
import { callsAt, isName, type Roles, scanClauses } from './scanClauses.js';
import * as T from './tokens.js';

const SHAPES = ['near', 'box', 'polygon'];
const OPENS_CONDITION = [T.Value, T.Open, T.Minus, T.Unclosed];

/**
 * Marks the words that are keywords or field names. LQL reserves no word: `and=and` and `speed limit` both parse.
 * Deciding that here, by a word's neighbours, leaves the parser a plain LL(1) grammar, and gives colouring and
 * completion the same view of unfinished text. Returns the words that would be clauses if they came last.
 */
export function assignRoles(tokens: IToken[]): IToken[] {
  const roles: Roles = [];
  const misplaced: IToken[] = [];
  const deadEnds = new Set<number>();
  /** What the token before this one completed. */
  let after: 'nothing' | 'connective' | 'word' | 'condition' = 'nothing';
  let depth = 0;

  for (let i = 0; i < tokens.length; ) {
    const [token, next] = [tokens[i], tokens[i + 1]];
    const word = T.keywordOf(token);
    const end = scanFieldCondition(tokens, i, roles);
    if (end > i) {
      [i, after] = [end, 'condition'];
      continue;
    }
    if (word !== '' && depth === 0 && after !== 'connective') {
      const found = scanClauses(tokens, i, roles, deadEnds);
      if (found === 'clauses') break;
      if (found === 'misplaced') misplaced.push(token);
    }

    const continues = OPENS_CONDITION.some((type) => T.is(next, type));
    // A dangling "and" after `price>5` is a slip to report; after `rock` it is one more word.
    const dangles = after === 'condition' && !T.is(next, T.Tilde) && !T.is(next, T.Caret);
    const joins: boolean = (after === 'word' || after === 'condition') && (continues || dangles);
    if ((joins && (word === 'and' || word === 'or')) || (continues && word === 'not')) {
      roles.push([token, word === 'and' ? T.And : word === 'or' ? T.Or : T.Not]);
      after = 'connective';
    } else if (T.is(token, T.Open) || T.is(token, T.Minus)) {
      if (T.is(token, T.Open)) depth++;
      after = 'connective';
    } else if (T.is(token, T.Close)) [depth, after] = [depth - 1, 'condition'];
    else if (T.is(token, T.Caret)) i++;
    else if (!T.is(token, T.Tilde)) after = 'word';
    i++;
  }
  for (const [token, type] of roles) retype(token, type);
  return misplaced;
}

function retype(token: IToken, type: TokenType): void {
  token.tokenType = type;
  token.tokenTypeIdx = type.tokenTypeIdx as number;
}

/** The index past the comparison, list or shape that starts at `i`, or `i` if none does. */
function scanFieldCondition(tokens: IToken[], i: number, roles: Roles): number {
  if (!isName(tokens[i])) return i;
  if (T.is(tokens[i + 1], T.Operator)) {
    roles.push([tokens[i], T.Field]);
    return T.is(tokens[i + 2], T.OpenRange) ? pastList(tokens, i + 3) : i + 3;
  }
  if (SHAPES.includes(T.keywordOf(tokens[i])) && callsAt(tokens, i)) {
    roles.push([tokens[i], T.Shape]);
    if (isName(tokens[i + 2])) roles.push([tokens[i + 2], T.Field]);
    return pastList(tokens, i + 2);
  }
  const negated = T.keywordOf(tokens[i + 1]) === 'not';
  const list = negated ? i + 3 : i + 2;
  if (T.keywordOf(tokens[list - 1]) !== 'in') return i;
  if (!T.is(tokens[list], T.Open) && !T.is(tokens[list], T.Variable)) return i;
  roles.push([tokens[i], T.Field], [tokens[list - 1], T.In]);
  if (negated) roles.push([tokens[i + 1], T.Not]);
  return T.is(tokens[list], T.Open) ? pastList(tokens, list + 1) : list + 1;
}

function pastList(tokens: IToken[], first: number): number {
  let i = first;
  while (i < tokens.length && !T.is(tokens[i], T.Close) && !T.is(tokens[i], T.CloseRange)) i++;
  return i + 1;
}
