/** How much of a long line is shown on each side of the place. */
const MARGIN = 50;

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/u;

/** An error's message and, if it has a place, the line of the query with a caret under it. Safe for a terminal. */
export function formatQueryError(error: { message: string; offset?: number }, text: string): string {
  const { message, offset } = error;
  if (offset === undefined) return message;
  const before = /[^\r\n]*$/.exec(text.slice(Math.max(0, offset - MARGIN - 1), offset))?.[0] ?? '';
  const after = /^[^\r\n]*/.exec(text.slice(offset, offset + MARGIN + 1))?.[0] ?? '';
  const left = printable(before.length > MARGIN ? `…${before.slice(1)}` : before);
  const right = printable(after.length > MARGIN ? `${after.slice(0, -1)}…` : after);
  return `${message}\n  ${left}${right}\n  ${' '.repeat(widthOf(left))}^`;
}

function printable(text: string): string {
  return text.toWellFormed().replace(/\p{Cc}/gu, ' ');
}

function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += /[\p{Mn}\p{Cf}]/u.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
  return width;
}
