import { isPartOf, pageTitle } from './pageTitle.js';
import type { Section } from './Section.js';

/** What a page's content comes to, gathered as the parser meets it. */
export class PageContent {
  /** The `datetime` of the first `time`. */
  date: string | undefined;
  private readonly found: Section[] = [{ content: '' }];
  private readonly underH1: Section[] = [];
  private readonly terms = new Set<Section>();
  /** Where text goes. Terms that follow one another share their definition. */
  private open = [this.found[0]];
  /** For each list of definitions that is open, where text goes after it. */
  private readonly interrupted: Section[][] = [];

  addText(text: string): void {
    for (const section of this.open) section.content += text;
  }

  addHeading(level: number, text: string, anchor: string | undefined, entry: string | undefined): void {
    const heading = withoutSign(text);
    if (heading === '') return;
    const section = { heading, anchor, entry, content: '' };
    this.found.push(section);
    if (level === 1) this.underH1.push(section);
    this.open = [section];
    this.interrupted.fill(this.open);
  }

  openList(): void {
    this.interrupted.push(this.open);
  }

  /** A term that can be linked to starts an entry, unless it is only the number of a footnote. */
  addTerm(text: string, anchor: string | undefined): void {
    const heading = withoutSign(text);
    if (anchor === undefined || !/\p{L}/u.test(heading)) {
      this.addText(` ${text} `);
      return;
    }
    const section = { heading, anchor, entry: entryName(heading, anchor), content: '' };
    const waiting = this.open.filter((each) => this.terms.has(each) && each.content.trim() === '');
    this.terms.add(section);
    this.found.push(section);
    this.open = [...waiting.slice(-MOST_SHARING), section];
  }

  closeList(): void {
    this.open = this.interrupted.pop() ?? this.open;
  }

  /** An `h1` that opens the page and names it, or its site, starts no section. An empty opening is left out. */
  finish(declared: string | undefined): { title: string | undefined; sections: Section[] } {
    const tidied = (section: Section): Section => ({ ...section, content: tidy(section.content) });
    const [opening, ...headed] = this.found.map(tidied);
    const { heading = '', entry, content } = headed.at(0) ?? {};
    const openingHeading = opening.content === '' && heading !== '' ? heading : undefined;
    const title = pageTitle(declared, this.underH1.map(tidied), headed) ?? openingHeading;
    const isName = heading === title || (title !== declared && isPartOf(declared, heading));
    if (isName && this.found[1] === this.underH1[0]) {
      opening.content = tidy(`${opening.content} ${content}`);
      opening.entry = entry;
      headed.shift();
    }
    const isEmpty = opening.content === '' && opening.entry === undefined;
    return { title, sections: isEmpty && headed.length > 0 ? headed : [opening, ...headed] };
  }
}

/** How many earlier entries get a copy of a definition, so that a page cannot grow without bound. */
const MOST_SHARING = 15;

/** Generators put a sign that links to the heading before or after it. */
function withoutSign(heading: string): string {
  return tidy(heading).replace(/^[#¶§🔗] | [#§]$| ?[¶🔗]$/gu, '');
}

/** Sphinx's anchor is the qualified name, at times after its kind. Others, such as `term-iterator`, are not names. */
function entryName(heading: string, anchor: string): string | undefined {
  const name = anchor.replace(/^(c\.|envvar-)/, '');
  return heading.includes(name.slice(name.lastIndexOf('.') + 1)) ? name : undefined;
}

/** White space as a browser shows it, without soft hyphens and zero-width spaces, which would cut words in two. */
export function tidy(text: string): string {
  return text
    .replace(/[\u00ad\u200b]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}
