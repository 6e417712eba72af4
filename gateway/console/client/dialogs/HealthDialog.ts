import { messageOf } from '../../../../grammar/CallaError.js';
import { type Gateway, isError } from '../ask/Gateway.js';
import { byId, redraw, say } from '../dom.js';
import type { Listing } from '../TopBar.js';
import { drawHealth, type Member } from './drawHealth.js';

const REFRESH_MS = 2000;
const FIGURES = 'state latencyMs lagMs';
const HEALTH = `{ indexes { name kind health { ${FIGURES} gateways { url takesWrites ${FIGURES} } } } }`;

/** How the members whose data comes from elsewhere are doing, kept fresh while it is open. */
export class HealthDialog {
  private readonly button = byId('health', HTMLButtonElement);
  private readonly dialog = byId('health-dialog', HTMLDialogElement);
  private readonly table = byId('health-table', HTMLElement);
  private readonly failure = byId('health-failure', HTMLElement);
  private offeredFor: string | undefined;
  private watching = new AbortController();

  constructor(private readonly gateway: Gateway) {
    this.button.addEventListener('click', () => this.watch());
    this.dialog.addEventListener('close', () => this.dialog.open || this.watching.abort());
    byId('health-close', HTMLButtonElement).addEventListener('click', () => this.dialog.close());
  }

  /** Asking after a remote member takes as long as its slowest gateway, so only followers are found by asking. */
  async offer({ indexes }: Listing): Promise<void> {
    const listed = JSON.stringify(indexes);
    if (listed === this.offeredFor) return;
    this.offeredFor = listed;
    try {
      const hasRemote = indexes.some(({ kind }) => kind === 'REMOTE' || kind === 'OPENSEARCH');
      const isOffered = hasRemote || (await this.members()).some(({ health }) => health !== null);
      if (listed === this.offeredFor) this.button.hidden = !isOffered;
    } catch {
      this.offeredFor = undefined;
    }
  }

  private async members(signal?: AbortSignal): Promise<Member[]> {
    return (await this.gateway.ask<{ indexes: Member[] }>(HEALTH, undefined, signal)).indexes;
  }

  private async watch(): Promise<void> {
    this.watching.abort();
    this.watching = new AbortController();
    const { signal } = this.watching;
    redraw(this.table, 'Asking the members…');
    say(this.failure);
    this.dialog.showModal();
    while (!signal.aborted) {
      await this.refresh(signal);
      await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    }
  }

  /** Old figures are not left standing, since they would pass for the present. */
  private async refresh(signal: AbortSignal): Promise<void> {
    try {
      redraw(this.table, drawHealth(await this.members(signal)));
      say(this.failure);
    } catch (error) {
      if (signal.aborted) return;
      if (isError(error, 'UNAUTHENTICATED')) this.dialog.close();
      redraw(this.table);
      say(this.failure, messageOf(error));
    }
  }
}
