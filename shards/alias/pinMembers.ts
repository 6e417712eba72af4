import type { Deadline } from '../../engine/search/Deadline.js';
import { allOf, andThen, within } from '../awaitable.js';
import { MemberClock } from '../deadlines.js';
import { failureOf, MemberFailed } from '../memberFailure.js';
import type { Awaitable, Shard, ShardFailure, ShardReader } from '../Shard.js';
import { type AliasIdentity, AliasReader } from './AliasReader.js';

type Outcome = { reader: ShardReader } | { error: unknown };

/** Pins all members at once. If that fails, none stays pinned. */
export function pinMembers(
  alias: AliasIdentity,
  members: readonly Shard[],
  deadline: Deadline,
  allowPartial: boolean,
): Awaitable<ShardReader> {
  const clock = new MemberClock(deadline, allowPartial);
  clock.startStep();
  const pins = members.map((member) => tryToPin(member, clock.deadline, allowPartial));
  return andThen(allOf(pins), (outcomes) => {
    const readers = outcomes.map((outcome) => ('reader' in outcome ? outcome.reader : undefined));
    try {
      const failures: ShardFailure[] = [];
      outcomes.forEach((outcome, i) => {
        if ('reader' in outcome) return;
        const failure = failureOf({ name: members[i].name }, outcome.error);
        failures.push(failure);
        if (!allowPartial || failures.length === members.length) throw new MemberFailed(failure, outcome.error);
      });
      return new AliasReader(alias, readers, failures);
    } catch (error) {
      for (const reader of readers) reader?.release();
      throw error;
    }
  });
}

function tryToPin(member: Shard, deadline: Deadline, allowPartial: boolean): Awaitable<Outcome> {
  try {
    const pinned = member.pin(deadline, allowPartial);
    if (!(pinned instanceof Promise)) return { reader: pinned };
    return within(deadline, pinned, (late) => late.release()).then(
      (reader) => ({ reader }),
      (error) => ({ error }),
    );
  } catch (error) {
    return { error };
  }
}
