const LABELS = 470;
const PLOT = 300;
const ROW = 24;
const TOP = 44;

/** The ratio at the right edge. A longer bar is cut there, and its figure still shown. */
const WIDEST = 1.6;

const STYLE = `
  text { font: 13px system-ui, sans-serif; fill: #1f2328 }
  .peer, .legend { fill: #59636e } .page { fill: #fff } .ahead { fill: #2f7d5b } .behind { fill: #c2571a }
  .parity { stroke: #59636e; stroke-dasharray: 3 3 } .goal { stroke: #1f2328; stroke-width: 2 }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc } .peer, .legend { fill: #9198a1 } .page { fill: #0d1117 } .goal { stroke: #f0f6fc }
  }`;

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

const xOf = (ratio) => LABELS + Math.round((Math.min(ratio, WIDEST) / WIDEST) * PLOT);

function bar({ label, peer, value, atMost }, n) {
  const y = TOP + n * ROW;
  return [
    `<text x="${LABELS - 10}" y="${y + 12}" text-anchor="end">${escaped(label)}</text>`,
    `<rect class="${value <= 1 ? 'ahead' : 'behind'}" x="${LABELS}" y="${y}" width="${xOf(value) - LABELS}" height="15"/>`,
    `<path class="goal" d="M${xOf(atMost)} ${y - 2}v19"/>`,
    `<text x="${LABELS + PLOT + 10}" y="${y + 12}">${value.toFixed(2)} <tspan class="peer">× ${escaped(peer)}</tspan></text>`,
  ].join('');
}

/** An SVG bar chart of every ratio to another engine that has a goal. */
export function chartOf({ sections }) {
  const rows = Object.values(sections)
    .flatMap((section) => section.rows)
    .filter(({ kind, peer, atMost }) => kind === 'ratio' && atMost !== undefined && !peer.startsWith('Calla'));
  const [width, height] = [LABELS + PLOT + 150, TOP + rows.length * ROW + 8];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    '<title>Calla’s figure over each peer’s; shorter is better</title>',
    `<style>${STYLE}\n</style>`,
    `<rect class="page" width="${width}" height="${height}"/>`,
    `<text class="legend" x="${LABELS - 10}" y="24" text-anchor="end">Shorter is better. The tick is the goal.</text>`,
    `<text class="legend" x="${xOf(1)}" y="24" text-anchor="middle">the peer</text>`,
    ...rows.map(bar),
    `<path class="parity" d="M${xOf(1)} ${TOP - 12}V${height - 6}"/>`,
    '</svg>\n',
  ].join('\n');
}
