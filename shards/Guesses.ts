import { CallaError } from '../grammar/CallaError.js';

/** One thing that a member has taken for granted. */
export class Guess {
  state: 'made' | 'asked' | 'right' | 'wrong' = 'made';

  /** It has been sent to be checked. */
  ask(): void {
    if (this.state === 'made') this.state = 'asked';
  }

  /** Once wrong, it stays so. */
  settle(isRight: boolean): void {
    if (this.state !== 'wrong') this.state = isRight ? 'right' : 'wrong';
  }
}

/** Ends a run that rests on a wrong guess. As a cancellation it blames no member, and no caller sees it. */
export class WrongGuess extends CallaError {
  constructor() {
    super('CANCELLED', 'A member has changed since it was last searched.');
  }
}

/**
 * Lets the members of one search spare round trips, by going on from what they learnt in earlier searches and having it
 * checked along with a later step. If the guesses do not hold, the search is run again without any.
 */
export class Guesses {
  private made: Guess[] | undefined;

  /** `ofStatistics` says that statistics may be guessed too, since a query will follow that can check them. */
  constructor(readonly ofStatistics: boolean) {}

  get any(): boolean {
    return this.made !== undefined;
  }

  /** Makes a new guess, or shares in that of another search. */
  make(guess = new Guess()): Guess {
    this.made ??= [];
    this.made.push(guess);
    return guess;
  }

  /** Whether a result stands. A member that was asked and never answered has no part in it. */
  holdForResult(): boolean {
    return this.made?.every(({ state }) => state === 'right' || state === 'asked') ?? true;
  }

  /** Whether an error stands. A complaint about the request may come of a guess that nobody has confirmed. */
  holdFor(error: unknown): boolean {
    if (error instanceof WrongGuess) return false;
    const { made = [] } = this;
    return made.every(({ state }) => (isBreakdown(error) ? state !== 'wrong' : state === 'right'));
  }
}

/** Whether a search failed for want of time or of an answer, and not for what it asked. */
function isBreakdown(error: unknown): boolean {
  return error instanceof CallaError && (error.code === 'SHARD_FAILED' || error.code === 'TIMEOUT');
}
