import { type Child, drawHighlight, h } from '../../console/client/dom.js';
import type { FoundPage, FoundSection } from '../function/SiteAnswer.js';

export function drawPage({ url, title, type, date, sections }: FoundPage): HTMLElement {
  const facts = [type, date?.replace(/T\d.*/, '')].filter((fact) => fact !== undefined);
  return h(
    'li',
    { dir: 'auto' },
    h('h2', {}, link(url, title === '' ? url : drawHighlight(title))),
    h('small', {}, facts.join(' · ')),
    sections.map(drawSection),
  );
}

function drawSection({ url, heading, excerpt, cut: [before, after] }: FoundSection): Child {
  return h(
    'section',
    {},
    heading !== undefined && h('h3', {}, link(url, drawHighlight(heading))),
    h('p', {}, before && '… ', drawHighlight(excerpt), after && ' …'),
  );
}

/** A link comes from a document, so it is followed only if it leads to a web page. */
function link(url: string, text: Child): Child {
  const isPage = URL.canParse(url, location.href) && /^https?:$/.test(new URL(url, location.href).protocol);
  return h('a', { href: isPage && url }, text);
}
