import { fragmentParts } from '../../../engine/highlight/fragmentParts.js';

/** A string is always a text node, so nothing that a document holds can become markup. */
export type Child = Node | string | false | undefined | readonly Child[];

type Attribute = string | number | boolean | undefined | ((event: Event) => void);

/** Makes an element. A function is a listener for the event of that name; false and undefined are left out. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, Attribute> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (element instanceof kind) return element;
  throw new Error(`The page has no ${kind.name} #${id}.`);
}

/** Replaces the children. The keyboard's focus passes to the new element with the same `data-key`. */
export function redraw(parent: HTMLElement, ...children: Child[]): void {
  const { activeElement } = document;
  const key = parent.contains(activeElement) ? activeElement?.getAttribute('data-key') : undefined;
  parent.replaceChildren(...nodesOf(children));
  if (!key) return;
  const heir = [...parent.querySelectorAll<HTMLElement>('[data-key]')].find(({ dataset }) => dataset.key === key);
  (heir ?? parent.closest<HTMLElement>('[tabindex]') ?? parent.querySelector<HTMLElement>('select'))?.focus({
    preventScroll: true,
  });
}

/** Sets a list's options, but only if they differ: a list that is open would close. */
export function offer(select: HTMLSelectElement, value: string, options: Child): void {
  const offered = select.cloneNode() as HTMLSelectElement;
  offered.append(...nodesOf(options));
  if (!offered.isEqualNode(select)) select.replaceChildren(...offered.childNodes);
  if (select.value !== value) select.value = value;
}

/** Shows a message in an element that is hidden while it has none. A new one is brought into view. */
export function say(element: HTMLElement, message?: Child): void {
  const before = element.textContent;
  element.replaceChildren(...nodesOf(message));
  element.hidden = message === undefined;
  if (element.textContent !== before) element.scrollIntoView({ block: 'nearest' });
}

function nodesOf(child: Child): (Node | string)[] {
  if (child === false || child === undefined) return [];
  return typeof child === 'string' || child instanceof Node ? [child] : child.flatMap(nodesOf);
}

/** A highlight as text and marks. It arrives as escaped HTML, and is never handed to the browser as such. */
export function drawHighlight(html: string): Child[] {
  return fragmentParts(html).map(({ text, marked }) => (marked ? h('mark', {}, text) : text));
}
