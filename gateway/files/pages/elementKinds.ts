export type Attributes = Record<string, string | undefined>;

const names = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** Elements that may stand inside a word. Every other one parts the text around it. */
export const INLINE = names(
  'a abbr b bdi bdo big cite code data del dfn em font i ins kbd mark q ruby s samp small span strike strong sub sup time tt u var wbr',
);

const NEVER_CONTENT = names(
  'script style noscript template svg iframe object nav button select textarea dialog search rt rp',
);
const AROUND_CONTENT = names('header footer aside');
const NEVER_CONTENT_ROLES = names('navigation search banner contentinfo');
const HEADING_LINK = /(^|\s)(headerlink|header-anchor|heading-anchor|hash-link|anchorjs-link)(\s|$)/;

/** Whether an element is left out with all it holds. A header, footer or aside counts only as part of the content. */
export function isLeftOut(name: string, attributes: Attributes, isInContent: boolean): boolean {
  const { hidden, role = '', class: classes = '' } = attributes;
  return (
    NEVER_CONTENT.has(name) ||
    NEVER_CONTENT_ROLES.has(role) ||
    (AROUND_CONTENT.has(name) && !isInContent) ||
    (hidden !== undefined && hidden !== 'until-found' && role !== 'tabpanel') ||
    attributes['aria-hidden'] === 'true' ||
    attributes['data-calla-ignore'] !== undefined ||
    HEADING_LINK.test(classes)
  );
}

/** The elements that may hold a page's content, the surest first. The first kind that a page has is what is read. */
export const CONTENT_HOLDERS: readonly ((name: string, attributes: Attributes) => boolean)[] = [
  (_, attributes) => attributes['data-calla-body'] !== undefined,
  (name, { role }) => name === 'main' || role === 'main',
];
