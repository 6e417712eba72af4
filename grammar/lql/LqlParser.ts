import { EmbeddedActionsParser, type IOrAlt, type IToken } from '#chevrotain';
import type { Query } from '../Query.js';
import type { Sort } from '../SearchRequest.js';
import { allOf, anyOf, negated } from './conditions.js';
import type { RequestBuilder } from './RequestBuilder.js';
import * as T from './tokens.js';

/** Every error message says only what was expected; `parseLql` adds what was found, and where. */
const CONDITION = { ERR_MSG: 'a condition or a word' };
const VALUE = { ERR_MSG: 'a value' };
const NUMBER = { ERR_MSG: 'a number' };
const FIELD = { ERR_MSG: 'a field name' };
const COMMA = { ERR_MSG: 'a comma' };
const END_OF_LIST = { ERR_MSG: 'a comma or a closing ")"' };

/** The grammar of LQL, over tokens that have their roles. What the parts mean is the builder's business. */
export class LqlParser extends EmbeddedActionsParser {
  declare build: RequestBuilder;

  constructor() {
    super(T.VOCABULARY, { maxLookahead: 1 });
    this.performSelfAnalysis();
  }

  /** request: disjunction? clause* */
  readonly request = this.RULE('request', (): void => {
    const query = this.OPTION(() => this.SUBRULE(this.disjunction));
    this.ACTION(() => this.build.where(query));
    this.MANY(() => this.SUBRULE(this.clause));
  });

  /** disjunction: conjunction ("or" conjunction)* */
  private readonly disjunction = this.RULE('disjunction', (): Query => {
    const parts = [this.SUBRULE(this.conjunction)];
    this.MANY(() => {
      this.CONSUME(T.Or);
      parts.push(this.SUBRULE2(this.conjunction));
    });
    return this.ACTION(() => anyOf(parts));
  });

  /** conjunction: condition ("and"? condition)* */
  private readonly conjunction = this.RULE('conjunction', (): Query => {
    const parts = [this.SUBRULE(this.condition)];
    this.MANY(() => {
      this.OPTION(() => this.CONSUME(T.And));
      parts.push(this.SUBRULE2(this.condition));
    });
    return this.ACTION(() => allOf(parts));
  });

  private readonly primaries: IOrAlt<Query>[] = [
    { ALT: () => this.SUBRULE(this.comparison) },
    { ALT: () => this.SUBRULE(this.words) },
    { ALT: () => this.SUBRULE(this.group) },
    { ALT: () => this.SUBRULE(this.shape) },
  ];

  /** condition: ("not" | "-")* (comparison | words | group | shape) ("^" number)? */
  private readonly condition = this.RULE('condition', (): Query => {
    let negations = 0;
    this.MANY(() => {
      this.CONSUME(T.Negation);
      negations++;
    });
    const primary = this.OR({ DEF: this.primaries, ...CONDITION });
    const boost = this.OPTION(() => {
      this.CONSUME(T.Caret);
      return this.CONSUME(T.Value, NUMBER);
    });
    return this.ACTION(() => negated(boost ? this.build.boosted(primary, boost) : primary, negations));
  });

  /** group: "(" disjunction ")" */
  private readonly group = this.RULE('group', (): Query => {
    this.CONSUME(T.Open);
    const query = this.SUBRULE(this.disjunction);
    this.CONSUME(T.Close, { ERR_MSG: 'a closing ")"' });
    return query;
  });

  /** words: value "~"? */
  private readonly words = this.RULE('words', (field?: IToken): Query => {
    const value = this.CONSUME(T.Value);
    const tilde = this.OPTION(() => this.CONSUME(T.Tilde));
    return this.ACTION(() => this.build.words(field, value, tilde));
  });

  /** comparison: field (equality | ("==" | "<" | "<=" | ">" | ">=") value | pattern | membership) */
  private readonly comparison = this.RULE('comparison', (): Query => {
    const field = this.CONSUME(T.Field);
    const args = { ARGS: [field] as [IToken] };
    return this.OR([
      { ALT: () => this.SUBRULE(this.equality, args) },
      {
        ALT: () => {
          const [operator, value] = [this.CONSUME(T.Comparison), this.CONSUME(T.Value, VALUE)];
          return this.ACTION(() => this.build.comparison(field, operator, value));
        },
      },
      { ALT: () => this.SUBRULE(this.pattern, args) },
      { ALT: () => this.SUBRULE(this.membership, args) },
    ]);
  });

  /** equality: ("=" | "!=") (words | range) */
  private readonly equality = this.RULE('equality', (field: IToken): Query => {
    const operator = this.CONSUME(T.Equality);
    const args = { ARGS: [field] as [IToken] };
    const DEF = [{ ALT: () => this.SUBRULE(this.words, args) }, { ALT: () => this.SUBRULE(this.range, args) }];
    const query = this.OR({ DEF, ...VALUE });
    return this.ACTION(() => negated(query, Number(operator.image === '!=')));
  });

  /** range: "[" value "," value ("]" | ")") */
  private readonly range = this.RULE('range', (field: IToken): Query => {
    this.CONSUME(T.OpenRange);
    const low = this.CONSUME(T.Value, VALUE);
    this.CONSUME(T.Comma, COMMA);
    const high = this.CONSUME2(T.Value, VALUE);
    const DEF = [{ ALT: () => this.CONSUME(T.CloseRange) }, { ALT: () => this.CONSUME(T.Close) }];
    const close = this.OR({ DEF, ERR_MSG: 'a closing "]" or ")"' });
    return this.ACTION(() => this.build.range(field, low, high, close.image === ']'));
  });

  /** pattern: ("=~" | "!~") (regexp | value) */
  private readonly pattern = this.RULE('pattern', (field: IToken): Query => {
    const operator = this.CONSUME(T.Matching);
    const DEF = [{ ALT: () => this.CONSUME(T.Regexp) }, { ALT: () => this.CONSUME(T.Value) }];
    const source = this.OR({ DEF, ERR_MSG: 'a regular expression' });
    return this.ACTION(() => negated(this.build.regexp(field, source), Number(operator.image === '!~')));
  });

  /** membership: "not"? "in" (variable | "(" (words ("," words)*)? ")") */
  private readonly membership = this.RULE('membership', (field: IToken): Query => {
    const not = this.OPTION(() => this.CONSUME(T.Not));
    this.CONSUME(T.In);
    const fromVariable = (): Query[] => {
      const variable = this.CONSUME(T.Variable);
      return this.ACTION(() => this.build.members(field, variable));
    };
    const listed = (): Query[] => {
      const members: Query[] = [];
      const member = (): void => {
        const value = this.CONSUME(T.Value, VALUE);
        const tilde = this.OPTION2(() => this.CONSUME(T.Tilde));
        this.ACTION(() => members.push(this.build.words(field, value, tilde)));
      };
      this.CONSUME(T.Open);
      this.MANY_SEP({ SEP: T.Comma, DEF: member });
      this.CONSUME(T.Close, END_OF_LIST);
      return members;
    };
    const members = this.OR([{ ALT: fromVariable }, { ALT: listed }]);
    return this.ACTION(() => negated(anyOf(members), not ? 1 : 0));
  });

  /** shape: ("near" | "box" | "polygon") call */
  private readonly shape = this.RULE('shape', (): Query => {
    const [name, call] = [this.CONSUME(T.Shape), this.SUBRULE(this.call)];
    return this.ACTION(() => this.build.shape(name, call));
  });

  /** call: "(" field ("," value)* ")" */
  private readonly call = this.RULE('call', (): IToken[] => {
    this.CONSUME(T.Open);
    const parts = [this.CONSUME(T.Field, FIELD)];
    this.MANY(() => {
      this.CONSUME(T.Comma);
      parts.push(this.CONSUME(T.Value, NUMBER));
    });
    this.CONSUME(T.Close, END_OF_LIST);
    return parts;
  });

  /** clause: ("returns" | "facet") fields | "sort" "by" sortKey ("," sortKey)* | ("limit" | "offset") number */
  private readonly clause = this.RULE('clause', (): void => {
    const returns = (): void => {
      const [keyword, fields] = [this.CONSUME(T.Returns), this.SUBRULE(this.fields)];
      this.ACTION(() => this.build.returns(keyword, fields));
    };
    const facet = (): void => {
      const [keyword, fields] = [this.CONSUME(T.Facet), this.SUBRULE2(this.fields)];
      this.ACTION(() => this.build.facet(keyword, fields));
    };
    const sort = (): void => {
      const keyword = this.CONSUME(T.Sort);
      this.CONSUME(T.By, { ERR_MSG: '"by"' });
      const keys = [this.SUBRULE(this.sortKey)];
      this.MANY(() => {
        this.CONSUME(T.Comma);
        keys.push(this.SUBRULE2(this.sortKey));
      });
      this.ACTION(() => this.build.sort(keyword, keys));
    };
    const paging = (): void => {
      const [keyword, count] = [this.CONSUME(T.Paging), this.CONSUME(T.Value, NUMBER)];
      this.ACTION(() => this.build.paging(keyword, count));
    };
    this.OR([{ ALT: returns }, { ALT: facet }, { ALT: sort }, { ALT: paging }]);
  });

  /** fields: names | "(" names? ")" */
  private readonly fields = this.RULE('fields', (): IToken[] => {
    const bracketed = (): IToken[] => {
      this.CONSUME(T.Open);
      const names = this.OPTION(() => this.SUBRULE(this.names));
      this.CONSUME(T.Close, END_OF_LIST);
      return names ?? [];
    };
    return this.OR({ DEF: [{ ALT: bracketed }, { ALT: () => this.SUBRULE2(this.names) }], ...FIELD });
  });

  /** names: field ("," field)* */
  private readonly names = this.RULE('names', (): IToken[] => {
    const names = [this.CONSUME(T.Field)];
    this.MANY(() => {
      this.CONSUME(T.Comma);
      names.push(this.CONSUME2(T.Field, FIELD));
    });
    return names;
  });

  /** sortKey: (field | "distance" call) ("asc" | "desc")? */
  private readonly sortKey = this.RULE('sortKey', (): Sort => {
    const byField = (): Sort => {
      const field = this.CONSUME(T.Field);
      return this.ACTION(() => this.build.fieldKey(field));
    };
    const byDistance = (): Sort => {
      const [name, call] = [this.CONSUME(T.Distance), this.SUBRULE(this.call)];
      return this.ACTION(() => this.build.distanceKey(name, call));
    };
    const key = this.OR({ DEF: [{ ALT: byField }, { ALT: byDistance }], ...FIELD });
    const direction = this.OPTION(() => this.CONSUME(T.Direction));
    return this.ACTION(() => (direction ? { ...key, desc: direction.image.toLowerCase() === 'desc' } : key));
  });
}
