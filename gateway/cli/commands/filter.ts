import { createMatcher } from '../../../engine/matcher/createMatcher.js';
import { loadPlugins } from '../../../engine/plugins/Plugins.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { findSources } from '../../files/bytes/findSources.js';
import { TextFile } from '../../files/bytes/TextFile.js';
import { jsonRow, lineBatches } from '../../files/readers/jsonLinesReader.js';
import { type CommonFlags, configOf } from '../configOf.js';
import { refuseUnknownFlags, withCaret } from '../errors.js';
import { inputsOf, readSchemaFile } from '../fileArguments.js';
import { counted, print, printableData, stream, warn } from '../terminal/output.js';
import { type TypedFlags, typedRequestOf } from '../typedFlags.js';

interface FilterFlags extends CommonFlags, TypedFlags {
  var?: Record<string, unknown>;
  schema?: string;
  timeZone?: string;
  count?: boolean;
}

export async function runFilter(query: string, paths: string[], flags: FilterFlags): Promise<void> {
  refuseUnknownFlags('filter', flags.q ? paths : [query, ...paths]);
  const request = typedRequestOf(query, flags) ?? { lql: query };
  const { limits, plugins } = await configOf(flags);
  const options = { schema: await readSchemaFile(flags.schema), plugins: await loadPlugins(plugins), limits };
  const matcher = await withCaret(request.lql, () =>
    createMatcher({ ...request, variables: flags.var, timeZone: flags.timeZone }, options),
  );
  let matches = 0;
  const passed = { lines: 0, first: '' };
  const passOver = (reason: string): false => {
    if (passed.lines++ === 0) passed.first = reason;
    return false;
  };
  const isMatch = (name: string, text: string, line: number): boolean => {
    if (!/\S/.test(text)) return false;
    const row = jsonRow(text, line);
    if (!row.document) return passOver(`${name} line ${line}: ${row.problem}`);
    try {
      return matcher.matches(row.document);
    } catch (error) {
      if (!(error instanceof CallaError) || !['BAD_DOCUMENT', 'LIMIT'].includes(error.code)) throw error;
      return passOver(`${name} line ${line}: ${error.message}`);
    }
  };

  for (const source of await findSources(inputsOf(paths.length > 0 ? paths : ['-']), [
    'jsonl',
    'ndjson',
    'json',
    'log',
  ])) {
    const chunks = new TextFile(source, { warn }).chunks(true);
    for await (const { first, lines } of lineBatches(source.name, chunks, limits)) {
      const found = lines.filter((text, i) => isMatch(source.name, text, first + i));
      matches += found.length;
      if (found.length === 0 || flags.count) continue;
      const text = `${found.join('\n')}\n`;
      await stream(process.stdout.isTTY ? printableData(text) : text);
    }
  }
  if (flags.count) print(String(matches));
  for (const warning of matcher.warnings) warn(warning);
  if (passed.lines > 0)
    warn(`${counted(passed.lines, 'line was', 'lines were')} passed over. The first is ${passed.first}`);
}
