import { loadPlugins, type Plugins } from '../../engine/plugins/Plugins.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import type { Document } from '../../grammar/SearchResult.js';
import { type OptionNames, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { allOf, andThen, within } from '../awaitable.js';
import { MemberClock } from '../deadlines.js';
import type { Guesses } from '../Guesses.js';
import { failureOf, MemberFailed } from '../memberFailure.js';
import { Searchable } from '../Searchable.js';
import type { Awaitable, Shard, ShardFailure, ShardReader } from '../Shard.js';
import { inStep, isTraced } from '../tracing.js';
import { type AliasIdentity, AliasReader } from './AliasReader.js';
import { LocalPins } from './LocalPins.js';
import { Roster } from './Roster.js';

export interface AliasOptions {
  /** Default `alias`. */
  name?: string;
  limits?: Partial<Limits>;
  /** Modules with custom aggregations. Needed only if no member in this process has loaded them. */
  plugins?: string[];
}

const ALIAS_OPTIONS: OptionNames<AliasOptions> = { name: 0, limits: 0, plugins: 0 };

/** Searches indexes, aliases and remote members as one. Ties go to the earlier member. */
export function createAlias<Doc = Document>(members: readonly Shard[], options?: AliasOptions): Alias<Doc> {
  warnOfUnknownOptions('createAlias', ALIAS_OPTIONS, options);
  return new Alias(members, options);
}

/** Each change of members is atomic: a search sees the list from before it, or the list from after. */
export class Alias<Doc = Document> extends Searchable<Doc> {
  readonly name: string;
  private list: readonly Shard[] = [];
  private nests = false;
  private readonly localPins = new LocalPins();
  private readonly pluginModules: readonly string[];
  private plugins: Plugins | undefined;

  /** @internal */
  constructor(members: readonly Shard[], options: AliasOptions = {}) {
    super(options.limits);
    this.name = options.name ?? 'alias';
    this.pluginModules = options.plugins ?? [];
    this.swap([], members);
  }

  get members(): readonly Shard[] {
    return this.list;
  }

  add(...members: Shard[]): void {
    this.swap([], members);
  }

  remove(...members: Shard[]): void {
    this.swap(members, []);
  }

  /** Takes members out and puts others in, at the place of the first that goes. */
  swap(outgoing: Shard | readonly Shard[], incoming: Shard | readonly Shard[]): void {
    const going = new Set([outgoing].flat());
    const coming = [incoming].flat();
    for (const member of coming) this.checkNewMember(member);
    for (const member of going) {
      if (this.list.includes(member)) continue;
      throw new CallaError('NOT_FOUND', `"${member?.name}" is not a member of "${this.name}". Nothing was changed.`);
    }
    const place = going.size === 0 ? this.list.length : this.list.findIndex((member) => going.has(member));
    const staying = this.list.filter((member) => !going.has(member));
    this.list = Object.freeze([...new Set(staying.toSpliced(place, 0, ...coming))]);
    this.nests = this.list.some((member) => member instanceof Alias);
  }

  /** @internal */
  pin(deadline: Deadline, allowPartial = false, guesses?: Guesses): Awaitable<ShardReader> {
    if (this.plugins === undefined && this.pluginModules.length > 0) {
      return loadPlugins(this.pluginModules).then((plugins) => {
        this.plugins = plugins;
        return this.pin(deadline, allowPartial, guesses);
      });
    }
    const alias = { name: this.name, plugins: this.plugins };
    const members = this.nests ? [...this.leaves(new Set())] : this.list;
    // A trace shows the pin of each member.
    const local = isTraced() ? undefined : this.localPins.pin(alias, members);
    return local ?? pinMembers(alias, members, deadline, allowPartial, guesses);
  }

  /** The members of nested aliases too, in order. One that is reached twice is searched once. */
  private leaves(found: Set<Shard>): Set<Shard> {
    for (const member of this.list) {
      if (member instanceof Alias && member.pluginModules.length === 0) member.leaves(found);
      else found.add(member);
    }
    return found;
  }

  private reaches(alias: Shard): boolean {
    return this === alias || this.list.some((member) => member instanceof Alias && member.reaches(alias));
  }

  private checkNewMember(member: Shard): void {
    if (typeof member?.pin !== 'function') {
      const remedy = member instanceof Promise ? 'Await openIndex first.' : 'Open it with openIndex first.';
      throw new CallaError('BAD_CONFIG', `A member of "${this.name}" is not an index or an alias. ${remedy}`);
    }
    if (member instanceof Alias && member.reaches(this)) {
      throw new CallaError('BAD_CONFIG', `"${this.name}" would hold itself through "${member.name}". Break the loop.`);
    }
  }
}

type Outcome = { reader: ShardReader } | { error: unknown };

/** Pins all members at once. If that fails, none stays pinned. */
function pinMembers(
  alias: AliasIdentity,
  members: readonly Shard[],
  deadline: Deadline,
  allowPartial: boolean,
  guesses: Guesses | undefined,
): Awaitable<ShardReader> {
  const clock = new MemberClock(deadline, allowPartial);
  clock.startStep();
  const pins = members.map((member) => tryToPin(member, clock.deadline, allowPartial, guesses));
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
      return new AliasReader(alias, new Roster(readers), failures);
    } catch (error) {
      for (const reader of readers) reader?.release();
      throw error;
    }
  });
}

function tryToPin(member: Shard, deadline: Deadline, allowPartial: boolean, guesses?: Guesses): Awaitable<Outcome> {
  try {
    const pinned = inStep('pin', member.name, () => member.pin(deadline, allowPartial, guesses));
    if (!(pinned instanceof Promise)) return { reader: pinned };
    return within(deadline, pinned, (late) => late.release()).then(
      (reader) => ({ reader }),
      (error) => ({ error }),
    );
  } catch (error) {
    return { error };
  }
}
