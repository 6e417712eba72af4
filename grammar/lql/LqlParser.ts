import { EOF, type IOrAlt, type IToken, type TokenType } from '#chevrotain';
import type { CallaError } from '../CallaError.js';
import { checkNesting, DEEPEST_NESTING } from '../limits.js';
import type { Query } from '../Query.js';
import type { Sort } from '../SearchRequest.js';
import type { Figure, Grouping } from '../stats/Stats.js';
import { allOf, anyOf, negated } from './conditions.js';
import { RecoveringParser } from './RecoveringParser.js';
import type { RequestBuilder } from './RequestBuilder.js';
import * as T from './tokens.js';

const CONDITION = 'a condition or a word';
const CLAUSE = 'a clause or the end of the query';
const VALUE = 'a value';
const NUMBER = 'a number';
const FIGURE = 'a figure such as count() or avg(took)';
const FIELD = 'a field name';

/** What a rule gives after a fault. It is never built upon. */
const MISSING: Query = { type: 'none' };

/**
 * The grammar of LQL. It reserves no word: a keyword is also a `Word`, and the gates at the end tell by its neighbours
 * which it is, so `and=and` and `speed limit` both parse. What the parts mean is the builder's business.
 */
export class LqlParser extends RecoveringParser {
  /** What the tokens so far end in. A `connective` is whatever a condition must follow, `(` and `not` included. */
  private after: 'nothing' | 'connective' | 'word' | 'condition' = 'nothing';
  private depth = 0;
  /** Whether the clauses have been found. */
  private certain = false;
  /** The offsets that earlier clauses led to. No attempt passes one again, which keeps the work linear. */
  private readonly tried = new Set<number>();
  private misplaced: IToken | undefined;

  /** Chevrotain's checks of the grammar slow every start, so only a test runs them. */
  constructor({ validate = false } = {}) {
    super([...T.LEXED, ...T.KEYWORDS.values()], { maxLookahead: 1, skipValidations: !validate });
    this.performSelfAnalysis();
  }

  /** Gives any tokens their roles. `misplaced` is the first word that would begin a clause if that came last. */
  parse(tokens: IToken[], build?: RequestBuilder): { failure?: CallaError; misplaced?: IToken } {
    this.input = tokens;
    this.build = build;
    try {
      this.request();
      return { failure: this.failure, misplaced: this.misplaced };
    } finally {
      this.input = [];
      this.build = this.failure = this.misplaced = undefined;
      this.faulted = this.certain = false;
      this.recovery = 'resume';
      this.after = 'nothing';
      this.depth = 0;
      if (this.tried.size > 0) this.tried.clear();
    }
  }

  /** request: disjunction? clauses */
  private readonly request = this.RULE('request', (): void => {
    const query = this.OPTION({ GATE: () => !this.atClauses(), DEF: () => this.SUBRULE(this.disjunction) });
    if (query) this.act((build) => (build.request.query = query));
    this.ACTION(() => this.readOn());
    if (!this.RECORDING_PHASE && this.atPipe()) this.keyword(T.Word);
    this.SUBRULE(this.clauses);
    this.expects(CLAUSE, EOF);
    this.act((build) => build.finish());
  });

  /** disjunction: conjunction ("or" conjunction)* */
  private readonly disjunction = this.RULE('disjunction', (): Query => {
    const parts = [this.SUBRULE(this.conjunction)];
    this.MANY(() => {
      this.connective(T.Or);
      parts.push(this.SUBRULE2(this.conjunction));
    });
    return this.act(() => anyOf(parts));
  });

  /** conjunction: condition ("and"? condition)* */
  private readonly conjunction = this.RULE('conjunction', (): Query => {
    const parts = [this.SUBRULE(this.condition)];
    const next = (): void => {
      if (this.RECORDING_PHASE || this.joins(T.And)) this.OPTION(() => this.connective(T.And));
      parts.push(this.SUBRULE2(this.condition));
    };
    this.MANY({ GATE: () => !this.atClauses() && !this.joins(T.Or), DEF: next });
    return this.act(() => allOf(parts));
  });

  private readonly primaries: IOrAlt<Query>[] = [
    { GATE: () => this.atComparison(), ALT: () => this.endsIn('condition', this.SUBRULE(this.comparison)) },
    { GATE: () => this.atCall(T.Shape), ALT: () => this.endsIn('condition', this.SUBRULE(this.shape)) },
    { GATE: () => this.atCallOfTwo(T.Contains), ALT: () => this.endsIn('condition', this.SUBRULE(this.contains)) },
    { GATE: () => this.atCallOfTwo(T.Nearest), ALT: () => this.endsIn('condition', this.SUBRULE(this.nearest)) },
    { ALT: () => this.endsIn('word', this.SUBRULE(this.words)) },
    { ALT: () => this.SUBRULE(this.group) },
  ];

  /** condition: ("not" | "-")* (comparison | shape | contains | nearest | words | group) boost? */
  private readonly condition = this.RULE('condition', (): Query => {
    const negations: IToken[] = [];
    this.MANY({ GATE: () => this.negates(), DEF: () => negations.push(this.connective(T.Negation)) });
    if (!this.expects(CONDITION, T.Value, T.Open)) return MISSING;
    const primary = this.OR(this.primaries);
    const boost = this.OPTION(() => this.SUBRULE(this.boost));
    return this.act((build) => negated(boost ? build.boosted(primary, boost) : primary, negations.length));
  });

  /** boost: "^" value */
  private readonly boost = this.RULE('boost', (): IToken => {
    this.CONSUME(T.Caret);
    return this.expects(NUMBER, T.Value) ? this.CONSUME(T.Value) : this.SKIP_TOKEN();
  });

  /** group: "(" disjunction ")" */
  private readonly group = this.RULE('group', (): Query => {
    return this.bracketed(T.Open, T.Close);
  });

  /** element: "[" disjunction "]" */
  private readonly element = this.RULE('element', (path: IToken): Query => {
    const query = this.bracketed(T.OpenRange, T.CloseRange);
    return this.act((build) => build.nested(path, query));
  });

  /** words: value "~"? */
  private readonly words = this.RULE('words', (field?: IToken): Query => {
    const value = this.CONSUME(T.Value);
    const tilde = this.OPTION(() => this.CONSUME(T.Tilde));
    return this.act((build) => build.words(field, value, tilde));
  });

  private readonly predicates: IOrAlt<Query>[] = [
    { ALT: () => this.SUBRULE(this.equality, { ARGS: [this.LA(0)] }) },
    { ALT: () => this.SUBRULE(this.bound, { ARGS: [this.LA(0)] }) },
    { ALT: () => this.SUBRULE(this.pattern, { ARGS: [this.LA(0)] }) },
    { ALT: () => this.SUBRULE(this.membership, { ARGS: [this.LA(0)] }) },
    { ALT: () => this.SUBRULE(this.element, { ARGS: [this.LA(0)] }) },
  ];

  /** comparison: field (equality | bound | pattern | membership | element) */
  private readonly comparison = this.RULE('comparison', (): Query => {
    this.field();
    return this.OR(this.predicates);
  });

  /** equality: ("=" | "!=") (words | range) */
  private readonly equality = this.RULE('equality', (field: IToken): Query => {
    const operator = this.CONSUME(T.Equality);
    if (!this.expectsValue(VALUE, T.OpenRange)) return MISSING;
    const words = (): Query => this.SUBRULE(this.words, { ARGS: [field] });
    const query = this.OR([{ ALT: words }, { ALT: () => this.SUBRULE(this.range, { ARGS: [field] }) }]);
    return this.act(() => negated(query, Number(operator.image === '!=')));
  });

  /** range: "[" value "," value ("]" | ")") */
  private readonly range = this.RULE('range', (field: IToken): Query => {
    this.CONSUME(T.OpenRange);
    const low = this.expect(VALUE, T.Value);
    this.expect('a comma', T.Comma);
    const high = this.expect(VALUE, T.Value, 2);
    const close = this.closeList('a closing "]" or ")"', T.Closing);
    return this.act((build) => build.range(field, low, high, T.is(close, T.CloseRange)));
  });

  /** bound: ("==" | "<" | "<=" | ">" | ">=") value */
  private readonly bound = this.RULE('bound', (field: IToken): Query => {
    const operator = this.CONSUME(T.Comparison);
    if (!this.expectsValue(VALUE)) return MISSING;
    const value = this.CONSUME(T.Value);
    return this.act((build) => build.comparison(field, operator, value));
  });

  /** pattern: ("=~" | "!~") (regexp | value) */
  private readonly pattern = this.RULE('pattern', (field: IToken): Query => {
    const operator = this.CONSUME(T.Matching);
    if (!this.expectsValue('a regular expression', T.Regexp)) return MISSING;
    const source = this.OR([{ ALT: () => this.CONSUME(T.Regexp) }, { ALT: () => this.CONSUME(T.Value) }]);
    return this.act((build) => negated(build.regexp(field, source), Number(operator.image === '!~')));
  });

  /** membership: "not"? "in" (variable | "(" (words ("," words)*)? ")") */
  private readonly membership = this.RULE('membership', (field: IToken): Query => {
    const not = this.OPTION(() => this.keyword(T.Not));
    this.keyword(T.In);
    const fromVariable = (): Query[] => {
      const variable = this.CONSUME(T.Variable);
      return this.act((build) => build.members(field, variable));
    };
    const listed = (): Query[] => {
      const members: Query[] = [];
      const member = (): unknown => members.push(this.SUBRULE(this.words, { ARGS: [field] }));
      this.take(T.Open, 'list');
      this.MANY_SEP({ SEP: T.Comma, DEF: () => this.expects(VALUE, T.Value) && member() });
      this.closeList();
      return members;
    };
    const members = this.OR([{ ALT: fromVariable }, { ALT: listed }]);
    return this.act(() => negated(anyOf(members), not ? 1 : 0));
  });

  /** shape: ("near" | "box" | "polygon") call */
  private readonly shape = this.RULE('shape', (): Query => {
    const [name, call] = [this.keyword(T.Shape), this.SUBRULE(this.call)];
    return this.act((build) => build.shape(name, call));
  });

  /** contains: "contains" "(" field "," value ")" */
  private readonly contains = this.RULE('contains', (): Query => {
    this.keyword(T.Contains);
    this.take(T.Open, 'list');
    const field = this.field();
    this.CONSUME(T.Comma);
    const text = this.expect(VALUE, T.Value);
    this.closeList('a closing ")"');
    return this.act((build) => build.contains(field, text));
  });

  /** nearest: "nearest" "(" field "," (value | vector) ")" */
  private readonly nearest = this.RULE('nearest', (): Query => {
    const keyword = this.keyword(T.Nearest);
    this.take(T.Open, 'list');
    const field = this.field();
    this.CONSUME(T.Comma);
    const near = this.OPTION(() => this.SUBRULE(this.vector)) ?? this.expect('a text or a vector', T.Value);
    this.closeList('a closing ")"');
    return this.act((build) => build.nearest.condition(keyword, field, near));
  });

  /** vector: "[" value ("," value)* "]" */
  private readonly vector = this.RULE('vector', (): IToken[] => {
    this.CONSUME(T.OpenRange);
    const numbers = [this.expect(NUMBER, T.Value)];
    this.MANY(() => {
      this.CONSUME(T.Comma);
      numbers.push(this.expect(NUMBER, T.Value, 2));
    });
    this.closeList('a closing "]"', T.CloseRange);
    return numbers;
  });

  /** call: "(" field ("," value)* ")" */
  private readonly call = this.RULE('call', (): IToken[] => {
    this.take(T.Open, 'list');
    const parts = [this.field()];
    this.MANY(() => {
      this.CONSUME(T.Comma);
      // Not `expect`: a number that is still to be typed does not stop the clauses.
      if (this.RECORDING_PHASE || this.at(T.Value)) parts.push(this.CONSUME(T.Value));
      else this.fault(NUMBER);
    });
    this.closeList();
    return parts;
  });

  private readonly clauseKinds: IOrAlt<void>[] = [
    { ALT: () => this.SUBRULE(this.returns) },
    { ALT: () => this.SUBRULE(this.sort) },
    { ALT: () => this.SUBRULE(this.paging) },
    { ALT: () => this.SUBRULE(this.facet) },
    { ALT: () => this.SUBRULE(this.stats) },
  ];

  /** clauses: (returns | sort | paging | facet | stats)*. Gives how many were whole. */
  private readonly clauses = this.RULE('clauses', (): number => {
    let whole = 0;
    this.ACTION(() => (this.recovery = 'stop'));
    const next = (): void => {
      if (whole > 0 && !this.certain) this.tried.add(this.LA(1).startOffset);
      this.OR(this.clauseKinds);
      if (this.recovery === 'stop') whole++;
    };
    const isNew = (): boolean => this.certain || !this.tried.has(this.LA(1).startOffset);
    this.MANY({ GATE: () => this.recovery === 'stop' && isNew(), DEF: next });
    return whole;
  });

  /** returns: "returns" fields */
  private readonly returns = this.RULE('returns', (): void => {
    const [keyword, fields] = [this.keyword(T.Returns), this.SUBRULE(this.fields)];
    this.act((build) => build.clause(keyword, build.returns(fields)));
  });

  /** facet: "facet" fields */
  private readonly facet = this.RULE('facet', (): void => {
    const [keyword, fields] = [this.keyword(T.Facet), this.SUBRULE(this.fields)];
    this.act((build) => build.clause(keyword, build.facet(fields)));
  });

  /** fields: names | "(" names? ")" */
  private readonly fields = this.RULE('fields', (): IToken[] => {
    const bracketed = (): IToken[] => {
      this.take(T.Open, 'list');
      const names = this.OPTION(() => this.SUBRULE(this.names));
      this.closeList();
      return names ?? [];
    };
    if (!this.expects(FIELD, T.Name, T.Open)) return [];
    return this.OR([{ ALT: bracketed }, { ALT: () => this.SUBRULE2(this.names) }]);
  });

  /** names: field ("," field)* */
  private readonly names = this.RULE('names', (): IToken[] => this.list((i) => this.field(i)));

  /** sort: "sort" "by" sortKey ("," sortKey)* */
  private readonly sort = this.RULE('sort', (): void => {
    const keyword = this.keyword(T.Sort);
    if (!this.expects('"by"', T.By)) return;
    this.keyword(T.By);
    const keys = this.list((i) => this.subrule(i, this.sortKey));
    this.act((build) => build.clause(keyword, { sort: keys }));
  });

  /** sortKey: (("distance" | "collate") call | field) ("asc" | "desc")? */
  private readonly sortKey = this.RULE('sortKey', (): Sort => {
    const distance = (): IToken[] => [this.commit(this.keyword(T.Distance))].concat(this.SUBRULE(this.call));
    const collate = (): IToken[] => [this.commit(this.keyword(T.Collate))].concat(this.SUBRULE2(this.call));
    if (!this.expects(FIELD, T.Name)) return { field: '' };
    const key = this.OR([
      { GATE: () => this.atCall(T.Distance), ALT: distance },
      { GATE: () => this.atCallOfTwo(T.Collate), ALT: collate },
      { ALT: () => [this.field()] },
    ]);
    const direction = this.OPTION(() => this.keyword(T.Direction));
    return this.act((build) => build.sortKey(key, direction));
  });

  /** paging: ("limit" | "offset") value */
  private readonly paging = this.RULE('paging', (): void => {
    const [keyword, count] = [this.keyword(T.Paging), this.expect(NUMBER, T.Value)];
    this.act((build) => build.clause(keyword, build.paging(keyword, count)));
    // Only digits or a variable show a clause: `speed limit sign` is three words.
    if (!T.is(count, T.Variable) && !/^\d+$/.test(count.image)) this.ACTION(() => (this.recovery = 'stopped'));
  });

  /** stats: "stats" figure ("," figure)* ("by" grouping ("," grouping)*)? */
  private readonly stats = this.RULE('stats', (): void => {
    const isCalled = this.RECORDING_PHASE || this.atStats();
    // After `speed limit 5`, the word alone must not turn what came before into a clause.
    if (!isCalled && !this.certain) return void this.expects(FIGURE, EOF);
    const keyword = this.commit(this.keyword(T.Stats));
    const figures = this.list((i) => this.subrule(i, this.figure));
    const by = this.OPTION({ GATE: () => this.recovery === 'stop', DEF: () => this.SUBRULE(this.groupings) });
    this.act((build) => build.clause(keyword, { stats: by ? { figures, by } : { figures } }));
  });

  /** figure: word "(" field? ")" columnName? */
  private readonly figure = this.RULE('figure', (): Figure => {
    const name = this.expect(FIGURE, T.Word, 0, 'keyword');
    this.expect('"(", as in count() or avg(took)', T.Open, 0, 'list');
    const field = this.OPTION({ GATE: () => this.recovery === 'stop', DEF: () => this.field() });
    this.closeList('a closing ")"');
    const as = this.OPTION2(() => this.SUBRULE(this.columnName));
    return this.act((build) => build.stats.figure(name, field, as));
  });

  private readonly groupings = this.RULE('groupings', (): (string | Grouping)[] => {
    this.keyword(T.By);
    return this.list((i) => this.subrule(i, this.grouping));
  });

  /** grouping: ("bin" "(" field "," value ")" | field) columnName? */
  private readonly grouping = this.RULE('grouping', (): string | Grouping => {
    const bin = (): IToken[] => {
      this.keyword(T.Bin);
      this.take(T.Open, 'list');
      const field = this.field(1);
      this.expect('a comma and a width, as in bin(at, 5m)', T.Comma);
      const width = this.expect('a width such as 5m or 100', T.Value);
      this.closeList('a closing ")"');
      return [field, width];
    };
    if (!this.expects(FIELD, T.Name)) return '';
    const parts = this.OR([{ GATE: () => this.atCall(T.Bin), ALT: bin }, { ALT: () => [this.field()] }]);
    const as = this.OPTION(() => this.SUBRULE(this.columnName));
    return this.act((build) => build.stats.grouping(parts[0], parts[1], as));
  });

  /** columnName: "as" name */
  private readonly columnName = this.RULE('columnName', (): IToken => {
    this.keyword(T.As);
    return this.expect('a name for the column', T.Name, 0, 'field');
  });

  /** Whatever is left before the clauses is a fault. Passes it, and reads the conditions in it for their roles. */
  private readOn(): void {
    while (!this.at(EOF) && !this.atClauses()) {
      this.fault(this.after === 'nothing' ? CONDITION : `a condition, ${CLAUSE}`);
      if (this.joins()) this.connective(T.Junction);
      else if (this.at(T.Value) || this.at(T.Open) || this.at(T.Minus)) this.SUBRULE(this.disjunction);
      else if (this.at(T.Caret)) this.SUBRULE(this.boost);
      else if (this.at(T.Close)) this.closeGroup();
      else this.endsIn(this.at(T.Tilde) ? this.after : 'word', this.SKIP_TOKEN());
    }
  }

  private bracketed(open: TokenType, close: TokenType): Query {
    this.endsIn('connective', this.CONSUME(open));
    this.ACTION(() => this.depth++);
    if (this.build && !this.faulted) checkNesting(this.depth, this.build.read.limits);
    // Past a fault or the deepest nesting, brackets are only counted, so that no text can overflow the stack.
    const query = this.faulted || this.depth > DEEPEST_NESTING ? MISSING : this.SUBRULE(this.disjunction);
    if (this.expects(`a closing "${close.name}"`, close)) this.closeGroup(close);
    return query;
  }

  /** item ("," item)*, in a clause. */
  private list<Item>(item: (occurrence: number) => Item): Item[] {
    const items = [item(1)];
    const next = (): void => {
      this.commit(this.CONSUME(T.Comma));
      items.push(item(2));
    };
    this.MANY({ GATE: () => this.recovery === 'stop', DEF: next });
    return items;
  }

  /** Marks a token that no run of words could hold: these are clauses, whatever follows. */
  private commit(token: IToken): IToken {
    if (!this.RECORDING_PHASE) this.certain = true;
    return token;
  }

  private field(occurrence = 0): IToken {
    return this.expect(FIELD, T.Name, occurrence, 'field');
  }

  private keyword(type: TokenType): IToken {
    return this.take(type, 'keyword');
  }

  private connective(type: TokenType): IToken {
    return this.endsIn('connective', this.keyword(type));
  }

  private closeGroup(close = T.Close): void {
    this.endsIn('condition', this.CONSUME(close));
    this.ACTION(() => this.depth--);
  }

  private endsIn<Part>(after: LqlParser['after'], part?: Part): Part {
    if (!this.RECORDING_PHASE) this.after = after;
    return part as Part;
  }

  private atComparison(): boolean {
    if (!this.at(T.Name)) return false;
    if (this.at(T.Operator, 2) || this.touches(T.OpenRange)) return true;
    const list = this.at(T.Not, 2) ? 4 : 3;
    return this.at(T.In, list - 1) && (this.at(T.Open, list) || this.at(T.Variable, list));
  }

  private atCall(type: TokenType): boolean {
    return this.at(type) && this.touches(T.Open);
  }

  /** Without the comma, `contains(nuts)` is two words. */
  private atCallOfTwo(type: TokenType): boolean {
    return this.atCall(type) && this.at(T.Name, 3) && this.at(T.Comma, 4);
  }

  /** `stats` and a call, but for those that mean something else: `stats near(…)` is a word and a condition. */
  private atStats(ahead = 1): boolean {
    return this.at(T.Stats, ahead) && this.LA(ahead + 1).tokenType === T.Word && this.touches(T.Open, ahead + 1);
  }

  /** Splunk's `| stats count()` is taken for what it means. */
  private atPipe(): boolean {
    return this.LA(1).image === '|' && this.atStats(2);
  }

  /** Whether this bracket follows the next token with no space between. */
  private touches(bracket: TokenType, ahead = 1): boolean {
    return this.at(bracket, ahead + 1) && this.LA(ahead + 1).startOffset === T.endOf(this.LA(ahead));
  }

  private continues(): boolean {
    return this.at(T.Value, 2) || this.at(T.Open, 2) || this.at(T.Minus, 2) || this.at(T.Unclosed, 2);
  }

  private negates(): boolean {
    return this.at(T.Minus) || (this.at(T.Not) && this.continues() && !this.atComparison());
  }

  /** A dangling "and" after `price>5` is a slip to report; after `rock` it is one more word. */
  private joins(type = T.Junction): boolean {
    if (!this.at(type) || this.atComparison()) return false;
    if (this.after === 'condition') return !this.at(T.Tilde, 2) && !this.at(T.Caret, 2);
    return this.after === 'word' && this.continues();
  }

  /** Words are clauses if they read as clauses to the end of the text, or as far as a `commit`. */
  private atClauses(): boolean {
    if (this.certain) return true;
    if (this.depth !== 0 || this.after === 'connective') return false;
    this.certain = this.atStats() || this.atPipe();
    if (this.certain || !this.at(T.Clause) || this.at(T.Stats)) return this.certain;
    const first = this.LA(1);
    if (this.tried.has(first.startOffset) || this.atComparison()) return false;
    this.attempt(() => {
      const whole = this.SUBRULE(this.clauses);
      this.certain ||= this.recovery === 'stop' && this.at(EOF);
      if (!this.certain && whole > 0) this.misplaced ??= first;
    });
    return this.certain;
  }
}

let parser: LqlParser | undefined;

/** The one parser. It is made on first use, since analysing the grammar takes time. */
export function lqlParser(): LqlParser {
  parser ??= new LqlParser();
  return parser;
}
