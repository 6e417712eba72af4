import type { IToken, TokenType } from '#chevrotain';
import * as T from './tokens.js';

export type Roles = [IToken, TokenType][];

const CLAUSE_WORDS = ['returns', 'facet', 'sort', 'limit', 'offset'];

export function isName(token: IToken | undefined): boolean {
  return T.is(token, T.Word) || T.is(token, T.Quoted);
}

/** Whether a `(` touches the token at `i`. */
export function callsAt(tokens: IToken[], i: number): boolean {
  return T.is(tokens[i + 1], T.Open) && tokens[i + 1].startOffset === T.endOf(tokens[i]);
}

/**
 * Reads the tokens from `start` on as clauses, and adds their roles if that is what they are: if they run to the end
 * of the text, or hold a comma, which no run of words could. `deadEnds` remembers failures, to keep the work linear.
 */
export function scanClauses(
  tokens: IToken[],
  start: number,
  roles: Roles,
  deadEnds: Set<number>,
): 'clauses' | 'misplaced' | 'words' {
  if (!CLAUSE_WORDS.includes(T.keywordOf(tokens[start]))) return 'words';
  const scanner = new ClauseScanner(tokens, start);
  let whole = 0;
  while (!deadEnds.has(scanner.at)) {
    deadEnds.add(scanner.at);
    if (!scanner.clause()) break;
    whole++;
    if (scanner.at === tokens.length) scanner.certain = true;
  }
  if (!scanner.certain) return whole > 0 ? 'misplaced' : 'words';
  for (const role of scanner.roles) roles.push(role);
  return 'clauses';
}

class ClauseScanner {
  readonly roles: Roles = [];
  certain = false;

  constructor(
    private readonly tokens: IToken[],
    public at: number,
  ) {}

  clause(): boolean {
    switch (T.keywordOf(this.tokens[this.at])) {
      case 'returns':
        return this.take(T.Returns) && this.names();
      case 'facet':
        return this.take(T.Facet) && this.names();
      case 'sort':
        return this.take(T.Sort) && this.keyword(T.By, 'by') && this.list(() => this.sortKey());
      case 'limit':
      case 'offset':
        return this.take(T.Paging) && this.count();
      default:
        return false;
    }
  }

  private count(): boolean {
    return /^\d+$/.test(this.tokens[this.at]?.image ?? '') ? this.skip(T.Word) : this.skip(T.Variable);
  }

  private names(): boolean {
    if (!this.skip(T.Open)) return this.list(() => this.name());
    return this.skip(T.Close) || (this.list(() => this.name()) && this.skip(T.Close));
  }

  private sortKey(): boolean {
    if (callsAt(this.tokens, this.at) && this.keyword(T.Distance, 'distance')) {
      this.certain = true;
      if (!this.skip(T.Open) || !this.name()) return false;
      while (this.skip(T.Comma)) this.skip(T.Value);
      if (!this.skip(T.Close)) return false;
    } else if (!this.name()) return false;
    this.keyword(T.Direction, 'asc', 'desc');
    return true;
  }

  private list(item: () => boolean): boolean {
    while (item()) {
      if (!this.skip(T.Comma)) return true;
      this.certain = true;
    }
    return false;
  }

  private name(): boolean {
    return isName(this.tokens[this.at]) && this.take(T.Field);
  }

  private keyword(role: TokenType, ...words: string[]): boolean {
    return words.includes(T.keywordOf(this.tokens[this.at])) && this.take(role);
  }

  private take(role: TokenType): true {
    this.roles.push([this.tokens[this.at++], role]);
    return true;
  }

  private skip(type: TokenType): boolean {
    if (!T.is(this.tokens[this.at], type)) return false;
    this.at++;
    return true;
  }
}
