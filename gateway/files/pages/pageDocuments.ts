import { DATE } from '../../../engine/types/date.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { Section } from './Section.js';

export interface Page {
  address: string;
  title: string | undefined;
  type: string | undefined;
  date: unknown;
  sections: Section[];
}

/** A document for each section. Its id is its link, so that loading a page again replaces it. */
export function pageDocuments({ address, title, type, date, sections }: Page): Document[] {
  const uses = new Map<string, number>();
  return sections.map(({ heading, anchor, entry, content }) => {
    const permalink = anchor === undefined ? address : `${address}#${encodeURIComponent(anchor.toWellFormed())}`;
    const use = (uses.get(permalink) ?? 0) + 1;
    uses.set(permalink, use);
    const id = use === 1 ? permalink : `${permalink} ${use}`;
    const fields = { id, permalink, page: address, title, heading, entry, type, date, content };
    return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined && value !== ''));
  });
}

/** An ISO date as it is, and Go's way of printing one as ISO. Go's zero date, like anything else, is no value. */
export function dateOf(value: unknown): string | undefined {
  if (typeof value !== 'string' || value.startsWith('0001-01-01')) return undefined;
  const iso = value.trim().replace(/^(\d{4}-\d\d-\d\d) ([\d:.]+) ([+-]\d\d):?(\d\d)( \S+)?$/, '$1T$2$3:$4');
  return DATE.read(iso) === undefined ? undefined : iso;
}
