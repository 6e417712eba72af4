import type { Interpretation } from '../../../grammar/SearchResult.js';

/** What the function answers, as JSON. Highlights are escaped HTML with `<mark>`. */
export interface SiteAnswer {
  /** How many pages match. */
  total: number;
  pages: FoundPage[];
  /** Pages by type, whichever types were asked for. */
  types: { type: string; count: number }[];
  /** Present if words were corrected or left out. Plain text. */
  interpretation?: Interpretation;
  /** The `offset` of the next request, if more pages follow. */
  next?: number;
}

export interface FoundPage {
  url: string;
  /** A highlight. */
  title: string;
  type?: string;
  date?: string;
  /** The best first. */
  sections: FoundSection[];
}

export interface FoundSection {
  url: string;
  /** A highlight. */
  heading?: string;
  /** A highlight. */
  excerpt: string;
  /** Whether the section's text goes on before and after the excerpt. */
  cut: [before: boolean, after: boolean];
}
