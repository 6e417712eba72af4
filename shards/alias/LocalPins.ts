import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { SnapshotManager } from '../../store/SnapshotManager.js';
import { LocalReader } from '../local/LocalReader.js';
import { PEEK_LASTS_MS, type Shard } from '../Shard.js';
import { type AliasIdentity, AliasReader } from './AliasReader.js';
import { Roster } from './Roster.js';

interface Moment {
  snapshots: readonly SearchedSnapshot[];
  roster: Roster;
}

/** Pins an alias whose members are all open indexes. While none changes, that is only a count on each snapshot. */
export class LocalPins {
  /** Weak, so that an alias which nobody searches keeps no old segments in memory. */
  private latest: WeakRef<Moment> | undefined;
  /** When these members were last seen to be as `latest` has them. */
  private seen: { members: readonly Shard[]; changes: number; at: number } | undefined;

  /** Undefined if a member must be pinned by itself. */
  pin(alias: AliasIdentity, members: readonly Shard[]): AliasReader | undefined {
    const moment = this.momentOf(members);
    if (moment === undefined) return undefined;
    const { snapshots, roster } = moment;
    for (const snapshot of snapshots) snapshot.retain();
    return new AliasReader(alias, roster, [], () => {
      for (const snapshot of snapshots) snapshot.release();
    });
  }

  private momentOf(members: readonly Shard[]): Moment | undefined {
    const now = performance.now();
    const { seen } = this;
    const latest = this.latest?.deref();
    const isQuiet = seen?.members === members && seen.changes === SnapshotManager.changes;
    if (latest !== undefined && isQuiet && now < seen.at + PEEK_LASTS_MS) return latest;
    const moment = this.peekAt(members, latest, now);
    this.seen = moment && { members, changes: SnapshotManager.changes, at: now };
    return moment;
  }

  private peekAt(members: readonly Shard[], latest: Moment | undefined, now: number): Moment | undefined {
    const known = latest?.snapshots ?? [];
    let same = 0;
    while (same < members.length && same < known.length && members[same].peek?.(now) === known[same]) same++;
    if (latest !== undefined && same === members.length && same === known.length) return latest;

    const snapshots = known.slice(0, same);
    for (const member of members.slice(same)) {
      const snapshot = member.peek?.(now);
      if (snapshot === undefined) return undefined;
      snapshots.push(snapshot);
    }
    const moment = { snapshots, roster: new Roster(snapshots.map((snapshot) => new LocalReader(snapshot))) };
    this.latest = new WeakRef(moment);
    return moment;
  }
}
