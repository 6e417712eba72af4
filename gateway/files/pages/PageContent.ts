/** The text under one heading. The first section of a page has none. */
export interface Section {
  heading?: string;
  anchor?: string;
  content: string;
}

/** What a page's content comes to, gathered as the parser meets it. */
export class PageContent {
  /** The first `h1`. */
  title: string | undefined;
  /** The `datetime` of the first `time`. */
  date: string | undefined;
  private readonly found: Section[] = [{ content: '' }];

  addText(text: string): void {
    this.found[this.found.length - 1].content += text;
  }

  /** The first `h1`, if no other heading came before, names the page instead of starting a section. */
  addHeading(level: number, text: string, anchor: string | undefined): void {
    // Generators put a sign that links to the heading before or after it.
    const heading = tidy(text).replace(/^[#¶§🔗] | [#§]$| ?[¶🔗]$/gu, '');
    if (heading === '') return;
    if (level === 1 && this.title === undefined && this.found.length === 1) this.title = heading;
    else this.found.push({ heading, anchor, content: '' });
  }

  /** Without the first if it is empty, unless it is all there is. */
  get sections(): Section[] {
    const sections = this.found.map((section) => ({ ...section, content: tidy(section.content) }));
    return sections.length > 1 && sections[0].content === '' ? sections.slice(1) : sections;
  }
}

/** White space as a browser shows it, without soft hyphens and zero-width spaces, which would cut words in two. */
export function tidy(text: string): string {
  return text
    .replace(/[\u00ad\u200b]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}
