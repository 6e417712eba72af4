import { type Handler, Parser } from 'htmlparser2';
import { PageContent, tidy } from './PageContent.js';
import type { Section } from './Section.js';

export interface ParsedPage {
  title: string | undefined;
  date: string | undefined;
  /** `meta` elements by name or property, in lower case. */
  meta: ReadonlyMap<string, string>;
  sections: Section[];
}

/** What holds for everything inside an element. */
interface Scope {
  isLeftOut: boolean;
  isInContent: boolean;
  /** Those that its text goes to. */
  contents: readonly PageContent[];
}

interface OpenHeading {
  /** None for the term of a definition. */
  level?: number;
  depth: number;
  text: string;
  anchor: string | undefined;
}

export function parsePage(html: string): ParsedPage {
  const page = new PageHandler();
  new Parser(page).end(html);
  return page.finish();
}

/** Gathers the whole page and each kind of content holder in one pass, and chooses among them at the end. */
class PageHandler implements Partial<Handler> {
  private readonly whole = new PageContent();
  private readonly held: (PageContent | undefined)[] = [];
  private readonly scopes: Scope[] = [];
  private readonly meta = new Map<string, string>();
  private title = '';
  private isInTitle = false;
  private heading: OpenHeading | undefined;
  /** The id of a wrapper or an empty anchor that no text has followed yet. It stands for a heading that comes next. */
  private nearId: string | undefined;
  /** The module that the next heading introduces, from Sphinx's `id="module-json"`. */
  private nearModule: string | undefined;

  private get scope(): Scope {
    return this.scopes.at(-1) ?? { isLeftOut: false, isInContent: false, contents: [this.whole] };
  }

  onopentag(name: string, attributes: Attributes): void {
    const scope = this.scopeOf(name, attributes);
    const id = attributes.id || (name === 'a' ? attributes.name : undefined) || undefined;
    this.scopes.push(scope);
    if (name === 'meta') this.addMeta(attributes);
    if (this.heading && endsHeading(this.heading, name)) this.endHeading();
    if (this.heading) this.heading.anchor ??= id;
    if (scope.isLeftOut) return;
    if (name === 'dl') for (const content of scope.contents) content.openList();
    if (id?.startsWith('module-')) this.nearModule = id.slice('module-'.length);
    if (name === 'title') this.isInTitle = true;
    else if (/^h[1-6]$/.test(name)) {
      this.endHeading();
      this.heading = { level: Number(name[1]), depth: this.scopes.length, text: '', anchor: id };
    } else if (name === 'dt' && !this.heading) this.heading = { depth: this.scopes.length, text: '', anchor: id };
    else if (name === 'time') for (const content of scope.contents) content.date ??= attributes.datetime;
    else if (!this.heading) this.nearId = id ?? this.nearId;
    if (!INLINE.has(name)) this.ontext(name === 'img' ? ` ${attributes.alt ?? ''} ` : ' ');
  }

  ontext(text: string): void {
    const { isLeftOut, contents } = this.scope;
    if (isLeftOut) return;
    if (this.isInTitle) this.title += text;
    else if (this.heading) this.heading.text += text;
    else {
      if (text.trim() !== '') this.nearId = this.nearModule = undefined;
      for (const content of contents) content.addText(text);
    }
  }

  onclosetag(name: string): void {
    if (this.heading?.depth === this.scopes.length) this.endHeading();
    if (!INLINE.has(name)) this.ontext(' ');
    if (name === 'dl' && !this.scope.isLeftOut) for (const content of this.scope.contents) content.closeList();
    if (name === 'title') this.isInTitle = false;
    this.scopes.pop();
  }

  finish(): ParsedPage {
    const content = this.held.find((each) => each !== undefined) ?? this.whole;
    const declared = this.meta.get('og:title') ?? (tidy(this.title) || undefined);
    return { ...content.finish(declared), date: content.date, meta: this.meta };
  }

  private scopeOf(name: string, attributes: Attributes): Scope {
    const outer = this.scope;
    if (outer.isLeftOut || isLeftOut(name, attributes, outer.isInContent)) return { ...outer, isLeftOut: true };
    const kind = CONTENT_HOLDERS.findIndex((holds) => holds(name, attributes));
    if (kind < 0) return name === 'article' || name === 'section' ? { ...outer, isInContent: true } : outer;
    const content = this.held[kind] ?? new PageContent();
    this.held[kind] = content;
    return { isLeftOut: false, isInContent: true, contents: [...new Set([...outer.contents, content])] };
  }

  private addMeta({ name, property, content, 'http-equiv': header }: Attributes): void {
    const key = (name ?? property ?? header)?.toLowerCase();
    if (key !== undefined && content?.trim() && !this.meta.has(key)) this.meta.set(key, tidy(content));
  }

  private endHeading(): void {
    if (this.heading === undefined) return;
    const { level, text, anchor } = this.heading;
    for (const content of this.scope.contents) {
      if (level === undefined) content.addTerm(text, anchor);
      else content.addHeading(level, text, anchor ?? this.nearId, this.nearModule);
    }
    this.heading = this.nearId = this.nearModule = undefined;
  }
}

/** A browser closes a heading at `</h1>` even if it began with `<h2>`. The parser does not, and it would take the page. */
function endsHeading({ text }: OpenHeading, tag: string): boolean {
  return tag === 'dd' || (NEVER_IN_HEADING.has(tag) && text.trim() !== '');
}

type Attributes = Record<string, string | undefined>;

const names = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** Elements that may stand inside a word. Every other one parts the text around it. */
const INLINE = names(
  'a abbr b bdi bdo big cite code data del dfn em font i ins kbd mark q ruby s samp small span strike strong sub sup time tt u var wbr',
);

const NEVER_IN_HEADING = names('p ul ol dl table pre blockquote hr');
const NEVER_CONTENT = names(
  'script style noscript template svg iframe object nav button select textarea dialog search rt rp',
);
const AROUND_CONTENT = names('header footer aside');
const NEVER_CONTENT_ROLES = names('navigation search banner contentinfo');
/** Links beside a heading, and what a site keeps from its own search. */
const NEVER_CONTENT_CLASSES = names(
  'headerlink header-anchor heading-anchor hash-link anchorjs-link viewcode-link nosearch no-search',
);
/** Tables of contents and indexes, as generators mark them without `nav`. They would outrank what they point to. */
const CONTENTS_CLASSES = names('toc toctree-wrapper indextable genindex-jumpbox modindex-jumpbox');

/** Whether an element is left out with all it holds. A header, footer or aside counts only as part of the content. */
function isLeftOut(name: string, attributes: Attributes, isInContent: boolean): boolean {
  const { hidden, id, role = '' } = attributes;
  const classes = attributes.class?.split(/\s+/) ?? [];
  const isBox = name === 'div' || name === 'table';
  return (
    NEVER_CONTENT.has(name) ||
    NEVER_CONTENT_ROLES.has(role) ||
    ((AROUND_CONTENT.has(name) || (isBox && id === 'footer')) && !isInContent) ||
    (hidden !== undefined && hidden !== 'until-found' && role !== 'tabpanel') ||
    attributes['aria-hidden'] === 'true' ||
    attributes['data-calla-ignore'] !== undefined ||
    classes.some((each) => NEVER_CONTENT_CLASSES.has(each) || (isBox && CONTENTS_CLASSES.has(each)))
  );
}

/** The elements that may hold a page's content, the surest first. The first kind that a page has is what is read. */
const CONTENT_HOLDERS: readonly ((name: string, attributes: Attributes) => boolean)[] = [
  (_, attributes) => attributes['data-calla-body'] !== undefined,
  (name, { role }) => name === 'main' || role === 'main',
];
