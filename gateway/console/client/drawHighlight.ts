import { fragmentParts } from '../../../engine/highlight/fragmentParts.js';
import { type Child, h } from './dom.js';

/** A highlight as text and marks. It arrives as escaped HTML, and is never handed to the browser as such. */
export function drawHighlight(html: string): Child[] {
  return fragmentParts(html).map(({ text, marked }) => (marked ? h('mark', {}, text) : text));
}
