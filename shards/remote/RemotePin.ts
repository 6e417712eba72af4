import { CallaError } from '../../grammar/CallaError.js';
import { type Guess, WrongGuess } from '../Guesses.js';
import type { FieldInfo } from '../Shard.js';
import type { Endpoint, Wait } from './Endpoint.js';
import type { Leases } from './Leases.js';
import type { Calls, Pinned, PinRequest, ReadStep, Results } from './protocol.js';

/** What an endpoint said of the index when it last pinned it. */
export interface Description extends Omit<Pinned, 'pin' | 'fields'> {
  fields: ReadonlyMap<string, FieldInfo>;
}

/** Asks for a pin along with each call until one is answered, on the guess that an earlier description still holds. */
interface Unmade {
  request: PinRequest;
  guess: Guess;
}

/** A snapshot that one endpoint holds for us, or will from the first call on. */
export class RemotePin {
  /** Present if it began as one. */
  readonly guess: Guess | undefined;

  constructor(
    readonly endpoint: Endpoint,
    private readonly leases: Leases,
    readonly description: Description,
    private readonly id: string,
    private unmade?: Unmade,
  ) {
    this.guess = unmade?.guess;
    leases.hold(id, description.leaseMs);
  }

  call<S extends ReadStep>(step: S, details: Omit<Calls[S], 'pin'>, wait: Wait): Promise<Results[S]> {
    const { unmade } = this;
    const calling = this.endpoint.call(step, { pin: unmade?.request ?? this.id, ...details } as Calls[S], wait);
    return unmade === undefined ? calling : this.settle(unmade.guess, calling);
  }

  /** Throws if this pin was never made, and `successor` does not bear out what was guessed of it. */
  checkAgainst(successor: RemotePin): void {
    if (this.unmade === undefined) return;
    const { guess, request } = this.unmade;
    guess.settle(successor.description.layout === request.layout);
    if (guess.state === 'wrong') throw new WrongGuess();
  }

  release(): void {
    this.leases.release(this.id);
  }

  private async settle<T>(guess: Guess, calling: Promise<T>): Promise<T> {
    guess.ask();
    try {
      const result = await calling;
      guess.settle(true);
      this.unmade = undefined;
      return result;
    } catch (error) {
      // A gateway that has been put back to an older release cannot read the call.
      const isUnread = error instanceof CallaError && error.code === 'BAD_QUERY';
      // If another call has made the pin meanwhile, answers may rest on it.
      if (this.unmade && (isUnread || error instanceof WrongGuess)) guess.settle(false);
      throw error;
    }
  }
}
