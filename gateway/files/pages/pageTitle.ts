import type { Section } from './Section.js';

/**
 * What a page is called. `declared`, its `og:title` or `title`, tends to have the site's name too, so a heading is
 * preferred. But an `h1` may also be the site's name, or the first of several chapters.
 */
export function pageTitle(declared: string | undefined, h1s: Section[], headed: Section[]): string | undefined {
  const [first, second] = h1s.map(({ heading }) => heading);
  const opensPage = first !== undefined && first === headed[0].heading;
  if (declared === undefined) return opensPage ? first : undefined;
  if (opensPage && h1s[0].content === '' && isPartOf(declared, second)) return second;
  const early = [...headed.slice(0, 3).map(({ heading }) => heading), first, second];
  const named =
    early.find((text) => isPartOf(declared, text) && declared.startsWith(text)) ??
    [second, first].find((text) => isPartOf(declared, text));
  const isChapter = second !== undefined || /^1\.[\d.]* /.test(first ?? '');
  return named ?? (opensPage && !isChapter ? first : declared);
}

/** Whether a heading is all of a title, or all of its start or end: `Tea` of `Tea | Shop`, but not of `Tea cups`. */
export function isPartOf(title: string | undefined, heading: string | undefined): heading is string {
  if (title === undefined || !heading) return false;
  return (
    (title.startsWith(heading) && /^($|: | [^\p{L}\p{N}\s(]+ )/u.test(title.slice(heading.length))) ||
    (title.endsWith(heading) && /(:| [^\p{L}\p{N}\s]{1,2}) $/u.test(title.slice(0, -heading.length)))
  );
}
