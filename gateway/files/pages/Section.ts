/** The text under one heading, or of one entry in a list of definitions. The first section of a page has no heading. */
export interface Section {
  heading?: string;
  anchor?: string;
  /** The name in an API that it defines, in full: `str.split` for the heading `split(sep=None)`. */
  entry?: string;
  content: string;
}
