import { colourLql } from '../../../../grammar/lql/colourLql.js';
import { type Child, h } from '../dom.js';

/** Past this, a query is shown without colours, so that typing stays quick. */
const LONGEST_COLOURED = 20_000;

/** LQL in colours. The token at `mistake` is underlined; past the last one, the place where more should follow. */
export function drawLql(text: string, mistake?: number): Child[] {
  if (text.length > LONGEST_COLOURED) return [text];
  const drawn: Child[] = [];
  let at = 0;
  for (const { kind, start, end } of colourLql(text)) {
    const isWrong = mistake !== undefined && at <= mistake && mistake < end;
    drawn.push(
      text.slice(at, start),
      h('span', { class: `lql-${kind}${isWrong ? ' wrong' : ''}` }, text.slice(start, end)),
    );
    at = end;
  }
  return [drawn, text.slice(at), mistake !== undefined && mistake >= at && h('span', { class: 'wrong unfinished' })];
}
