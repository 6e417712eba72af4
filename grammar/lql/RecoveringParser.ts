import { EmbeddedActionsParser, EOF, type IToken, type TokenType } from '#chevrotain';
import { CallaError } from '../CallaError.js';
import type { RequestBuilder } from './RequestBuilder.js';
import * as T from './tokens.js';

/**
 * What lets one grammar read unfinished text too. A rule that misses a token notes the fault and carries on, so that
 * the words after it still get their roles. Chevrotain's `recoveryEnabled` does not serve: it drops the words that it
 * skips, and throws at each fault, which would make trying a rule at every word of a long text slow.
 */
export abstract class RecoveringParser extends EmbeddedActionsParser {
  /** Absent when only the roles are wanted. */
  protected build: RequestBuilder | undefined;
  /** The first fault, of syntax or of meaning, while building. Nothing is built after it. */
  protected failure: CallaError | undefined;
  protected faulted = false;
  /** Under `stop`, a missing token leads to `stopped`: no word after it has a role. */
  protected recovery: 'resume' | 'stop' | 'stopped' = 'resume';
  private trying = false;

  /** Runs `read` and rewinds. Meanwhile nothing is built, no fault is noted and no role is given. */
  protected attempt(read: () => void): void {
    const { recovery } = this;
    this.trying = true;
    this.BACKTRACK(read).call(this);
    this.trying = false;
    this.recovery = recovery;
  }

  /** An action that builds. As with `ACTION`, what it returns is real only inside another. */
  protected act<Result>(action: (build: RequestBuilder) => Result): Result {
    try {
      if (this.build !== undefined && this.failure === undefined && !this.trying) return action(this.build);
    } catch (error) {
      if (!(error instanceof CallaError)) throw error;
      this.failure = error;
    }
    return undefined as Result;
  }

  protected at(type: TokenType, ahead = 1): boolean {
    return T.is(this.LA(ahead), type);
  }

  /** Notes that the next token is not the `expected`. */
  protected fault(expected: string): void {
    if (this.RECORDING_PHASE || this.trying) return;
    this.failure ??= this.build?.read.unexpected(expected, this.LA(0), this.LA(1));
    this.faulted = true;
  }

  /** Whether the next token is of a type that must come. Chevrotain records the grammar as if it always were. */
  protected expects(expected: string, type: TokenType, other = type): boolean {
    if (this.RECORDING_PHASE || this.at(type) || this.at(other)) return true;
    this.fault(expected);
    if (this.recovery === 'stop') this.recovery = 'stopped';
    return false;
  }

  /** `CONSUME`, for a token that may be missing. */
  protected expect(expected: string, type: TokenType, occurrence = 0, role?: T.Role): IToken {
    return this.expects(expected, type) ? this.take(type, role, occurrence) : this.LA(1);
  }

  /** `CONSUME`, which gives the token its role. */
  protected take(type: TokenType, role: T.Role | undefined, occurrence = 0): IToken {
    const token = this.consume(occurrence, type);
    if (!this.RECORDING_PHASE && !this.trying && this.recovery !== 'stopped') token.payload = role;
    return token;
  }

  /** As `expects`, but resumes after the token that stands in the value's place, or the range that it opens. */
  protected expectsValue(expected: string, other?: TokenType): boolean {
    if (this.expects(expected, T.Value, other)) return true;
    if (this.at(T.OpenRange)) this.skipList();
    else this.SKIP_TOKEN();
    return false;
  }

  /** Consumes the end of a list, or resumes after the next closing bracket. */
  protected closeList(expected = 'a comma or a closing ")"', type = T.Close): IToken {
    return this.expects(expected, type) ? this.CONSUME(type) : this.skipList();
  }

  private skipList(): IToken {
    if (this.recovery !== 'resume') return this.LA(1);
    while (!this.at(EOF) && !this.at(T.Closing)) this.SKIP_TOKEN();
    return this.SKIP_TOKEN();
  }
}
