import { type Child, h } from '../dom.js';
import { duration } from '../labels.js';

const STATES = { UP: 'Up', FAILING: 'Failing', FROZEN: 'Frozen' };

interface Health {
  state: keyof typeof STATES;
  latencyMs: number | null;
  lagMs: number | null;
}

interface GatewayHealth extends Health {
  /** Only for an admin. */
  url: string | null;
  takesWrites: boolean;
}

export interface Member {
  name: string;
  kind: string;
  health: (Health & { gateways: GatewayHealth[] }) | null;
}

const KINDS: Record<string, string> = { INDEX: 'follower', REMOTE: 'remote', OPENSEARCH: 'OpenSearch' };

/** A row for each member that has a health, and under it one for each of its gateways. */
export function drawHealth(members: Member[]): HTMLElement {
  const columns = ['Member', 'State', 'Latency', 'Lag'].map((label) => h('th', { scope: 'col' }, label));
  return h('table', {}, h('thead', {}, h('tr', {}, columns)), members.map(drawMember));
}

function drawMember({ name, kind, health }: Member): Child {
  if (health === null) return undefined;
  const gateways = health.gateways.map(({ url, takesWrites, ...figures }, i) =>
    drawRow(
      [url === null ? `Gateway ${i + 1}` : breakable(url), takesWrites && [' ', h('b', {}, 'takes writes')]],
      figures,
    ),
  );
  return h('tbody', {}, drawRow([name, ' ', h('small', {}, KINDS[kind])], health), gateways);
}

/** On a phone an address breaks between its parts, and not within its port. */
function breakable(url: string): Child {
  return url.split(/(?=[.:/]\w)/).map((part) => [part, h('wbr', {})]);
}

function drawRow(label: Child, { state, latencyMs, lagMs }: Health): HTMLElement {
  const figures = [latencyMs, lagMs].map((ms) => h('td', {}, ms === null ? '–' : span(ms)));
  return h('tr', {}, h('th', { scope: 'row' }, label), h('td', { 'data-state': state }, STATES[state]), figures);
}

/** A follower whose source is gone can be hours behind. */
function span(ms: number): string {
  const minutes = ms / 60_000;
  return minutes < 2 ? duration(ms) : minutes < 120 ? `${Math.round(minutes)} min` : `${Math.round(minutes / 60)} h`;
}
