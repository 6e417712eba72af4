import type { ContainerChange, ContainerData } from './ContainerChange.js';
import { Containers } from './Containers.js';
import { Transaction } from './Transaction.js';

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
