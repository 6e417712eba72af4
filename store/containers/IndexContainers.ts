import { CallaError } from '../../grammar/CallaError.js';
import { applyChanges, type ContainerChange, type ContainerData } from './ContainerChange.js';
import { type ContainerStore, Containers } from './Containers.js';

/** The containers of an index. A change made here commits by itself, and resolves once it is durable. */
export class IndexContainers extends Containers {
  /** @internal */
  constructor(
    private readonly read: () => ContainerData,
    private readonly commit: (changes: readonly ContainerChange[]) => Promise<void>,
  ) {
    super({ read, change: (change) => commit([change]) });
  }

  begin(): Transaction {
    return new Transaction(this, this.read(), this.commit);
  }
}

/**
 * Changes to containers that nobody else sees until they commit, by `commit` or with a write that is given them.
 * It reads the containers as they were when it began, with its own changes. Of two commits to a key, the later wins.
 */
export class Transaction extends Containers {
  private readonly pending: PendingChanges;

  /** @internal */
  constructor(
    private readonly owner: Containers,
    data: ContainerData,
    private readonly write: (changes: readonly ContainerChange[]) => Promise<void>,
  ) {
    const pending = new PendingChanges(data);
    super(pending);
    this.pending = pending;
  }

  /** Resolves once the changes are durable. The transaction ends whether or not that works. */
  async commit(): Promise<void> {
    await this.write(this.pending.end());
  }

  /** Forgets the changes. Does nothing if the transaction has ended. */
  rollback(): void {
    this.pending.ended = true;
  }

  /** @internal Ends the transaction, for a write that will commit its changes. */
  handOver(to: Containers | undefined): readonly ContainerChange[] {
    if (to === this.owner) return this.pending.end();
    throw new CallaError('BAD_CONFIG', 'The transaction belongs to another index. Begin one on this index.');
  }
}

class PendingChanges implements ContainerStore {
  ended = false;
  private readonly changes: ContainerChange[] = [];
  private applied = 0;

  constructor(private data: ContainerData) {}

  /** Applying copies a container, so sets and deletes wait until something reads. */
  read(): ContainerData {
    this.checkOpen();
    if (this.applied < this.changes.length) this.data = applyChanges(this.data, this.changes.slice(this.applied));
    this.applied = this.changes.length;
    return this.data;
  }

  async change(change: ContainerChange): Promise<void> {
    this.checkOpen();
    const cannotFail = (change.type === 'set' || change.type === 'delete') && this.data.has(change.container);
    if (!cannotFail) {
      this.data = applyChanges(this.read(), [change]);
      this.applied++;
    }
    this.changes.push(change);
  }

  end(): readonly ContainerChange[] {
    this.checkOpen();
    this.ended = true;
    return this.changes;
  }

  private checkOpen(): void {
    if (this.ended) throw new CallaError('CLOSED', 'The transaction has ended. Begin another.');
  }
}
