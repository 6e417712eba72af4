import type { Uploaded } from '../../../http/routes/Uploaded.js';
import { type Child, h } from '../dom.js';
import { count, counted } from '../labels.js';

const ROWS_UNFOLDED = 5;

/** What a load did. `reword` puts a message of the gateway into the terms of the dialog. */
export function drawReport(report: Uploaded, reword: (message: string) => string): Child {
  const { index, documents, replaced, skipped, badRows, warnings } = report;
  const over = replaced ? ` That replaced ${counted(replaced, 'existing document')}.` : '';
  const without = skipped > 0 ? `, and skipped ${counted(skipped, 'bad row')}` : '';
  const listed = badRows.length < skipped ? `The first ${count(badRows.length)} skipped rows` : 'The skipped rows';
  return [
    h('p', {}, `Loaded ${counted(documents, 'document')} into ${index}${without}.${over}`),
    warnings.map((warning) => h('p', {}, reword(warning))),
    badRows.length > 0 &&
      h(
        'details',
        { open: badRows.length <= ROWS_UNFOLDED },
        h('summary', {}, listed),
        h(
          'ul',
          { tabindex: 0 },
          badRows.map((row) => h('li', {}, reword(row))),
        ),
      ),
  ];
}
