import type { Deadline } from '../engine/search/Deadline.js';
import type { SearchedSnapshot } from '../store/IndexSnapshot.js';
import { andThen } from './awaitable.js';
import type { Guesses } from './Guesses.js';
import type { Awaitable, Shard, ShardReader } from './Shard.js';
import { LentReader, SharedReader } from './SharedReader.js';

/** Shows all its readers the moment of its first pin, until it is released. After that it is `source` again. */
export class HeldShard implements Shard {
  readonly name: string;
  private held: Awaitable<SharedReader> | undefined;
  private released = false;

  constructor(private readonly source: Shard) {
    this.name = source.name;
  }

  pin(deadline: Deadline, allowPartial?: boolean, guesses?: Guesses): Awaitable<ShardReader> {
    if (this.released) return this.source.pin(deadline, allowPartial, guesses);
    this.held ??= andThen(this.source.pin(deadline, allowPartial, guesses), (reader) => new SharedReader(reader));
    const { held } = this;
    return andThen(held, (shared) => {
      const loan = shared.lend();
      const sharing = shared.reader.share ? shared.reader.share(deadline, guesses) : shared.reader;
      if (sharing instanceof Promise) sharing.catch(() => loan.release());
      return andThen(sharing, (reader) => {
        if (reader !== undefined) return new Loan(reader, loan);
        // No answer has come of a pin that was wrongly guessed, so another may take its place.
        loan.release();
        if (this.held === held) this.letGo();
        return this.pin(deadline, allowPartial);
      });
    });
  }

  /** Reads under way keep their own loans. */
  release(): void {
    this.released = true;
    this.letGo();
  }

  private letGo(): void {
    const { held } = this;
    this.held = undefined;
    if (held instanceof Promise) held.then((shared) => shared.release(), ignore);
    else held?.release();
  }
}

/** Lays nothing over its reader, so an alias may still skip it. */
class Loan extends LentReader {
  get localSnapshot(): SearchedSnapshot | undefined {
    return this.inner.localSnapshot;
  }

  override without(fields: readonly string[]): ShardReader {
    return new Loan(this.inner.without(fields), this);
  }
}

/** Whoever asked for the pin has been given its failure. */
function ignore(): void {}
