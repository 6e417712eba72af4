import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { FieldInfo, ShardReader } from '../Shard.js';
import { AlikeMembers, likenessOf, type Seat, type Turnout } from './AlikeMembers.js';
import { mergedFields } from './mergedFields.js';

/** Choosing among members takes a plan of its own, which fewer than this would not repay. */
const LEAST_ALIKE = 3;
/** Each key may hide other fields. */
const MOST_NARROWED = 16;

/**
 * What follows from the members of an alias at one moment. It holds no reference to them, so it serves every search
 * until one of them changes, and no search need go through them all.
 */
export class Roster {
  readonly seats: Seat[] = [];
  readonly present: ShardReader[] = [];
  /** Those of `present` whose schema and plugins no earlier one is known to have. */
  readonly unlike: ShardReader[] = [];
  readonly fields: ReadonlyMap<string, FieldInfo>;
  readonly shardCount: number = 0;
  readonly documentCount: number = 0;
  readonly localDocuments: number = 0;
  readonly maxPageSize: number = Number.POSITIVE_INFINITY;
  private readonly groups: AlikeMembers[] = [];
  private readonly ungrouped: Seat[] = [];
  private narrowed: Map<string, Roster> | undefined;

  /** A member that could not be pinned leaves a gap, so that the others keep the numbers that cursors know them by. */
  constructor(readonly members: readonly (ShardReader | undefined)[]) {
    const byLikeness = new Map<unknown, Seat[]>();
    for (const [number, reader] of members.entries()) {
      if (reader === undefined) continue;
      const seat = { number, reader };
      this.seats.push(seat);
      this.present.push(reader);
      this.shardCount += reader.shardCount;
      this.documentCount += reader.documentCount;
      this.localDocuments += reader.localDocuments ?? 0;
      this.maxPageSize = Math.min(this.maxPageSize, reader.maxPageSize ?? this.maxPageSize);
      const likeness = (members.length >= LEAST_ALIKE && likenessOf(reader)) || seat;
      if (byLikeness.get(likeness)?.push(seat)) continue;
      byLikeness.set(likeness, [seat]);
      this.unlike.push(reader);
    }
    this.fields = mergedFields(this.present.map((member) => member.fields));
    for (const seats of byLikeness.values()) {
      if (seats.length >= LEAST_ALIKE) this.groups.push(new AlikeMembers(seats));
      else this.ungrouped.push(...seats);
    }
  }

  /** Leaves out the members that can add nothing to the answer but their statistics. */
  turnoutFor(request: CompiledRequest, mixed: ReadonlyMap<string, unknown>): Turnout {
    if (this.groups.length === 0) return this.everyone;
    const turnouts = this.groups.map((group) => group.turnoutFor(request, mixed));
    if (turnouts.length === 1 && this.ungrouped.length === 0) return turnouts[0];
    return {
      asked: this.ungrouped.concat(...turnouts.map(({ asked }) => asked)).sort((a, b) => a.number - b.number),
      skipped: turnouts.flatMap(({ skipped }) => skipped),
    };
  }

  get everyone(): Turnout {
    return { asked: this.seats, skipped: [] };
  }

  without(fields: readonly string[]): Roster {
    const key = JSON.stringify(fields);
    const roster = this.narrowed?.get(key) ?? new Roster(this.members.map((member) => member?.without(fields)));
    if (this.narrowed === undefined || this.narrowed.size === MOST_NARROWED) this.narrowed = new Map();
    this.narrowed.set(key, roster);
    return roster;
  }
}
