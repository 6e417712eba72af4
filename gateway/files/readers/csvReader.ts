import type { FormatReader } from './FormatReader.js';

const EXTENSIONS = ['csv', 'tsv', 'tab', 'psv'];

/** A start with fewer lines than this may end inside the header of a wide table, so more of the file is sampled. */
const ENOUGH_LINES = 8;
const WIDE_SAMPLE_BYTES = 1 << 20;

/** A table with cells between commas, semicolons, tabs or bars. The parser is loaded only for such a file. */
export const csvReader: FormatReader = {
  format: 'csv',
  extensions: EXTENSIONS,

  recognizes({ text }, extension) {
    const controls = text.match(/[^\P{Cc}\s]/gu)?.length ?? 0;
    const isBinary = controls > 8 && controls * 20 > text.length;
    const isMarkup = /^\s*<(\?xml|!doctype|html)/i.test(text);
    return (
      !isBinary && !isMarkup && !/json/.test(extension) && (EXTENSIONS.includes(extension) || /[,;\t|]/.test(text))
    );
  },

  async open(file, sample, context) {
    const [{ findLayout }, { csvRows }] = await Promise.all([import('./findLayout.js'), import('./csvRows.js')]);
    const isEnough = sample.whole || sample.text.split('\n', ENOUGH_LINES).length === ENOUGH_LINES;
    const layout = findLayout(
      file.name,
      file.extension,
      isEnough ? sample : await file.sample(WIDE_SAMPLE_BYTES),
      context,
    );
    return { file, cells: layout, rows: (last) => csvRows(file, layout, context, last) };
  },
};
