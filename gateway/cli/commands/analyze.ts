import { type Analysis, analyze } from '../../../engine/analysis/analyze.js';
import type { Token } from '../../../engine/analysis/Token.js';
import { loadPlugins } from '../../../engine/plugins/Plugins.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { type CommonFlags, configOf } from '../configOf.js';
import { readSchemaFile } from '../fileArguments.js';
import { tabulate } from '../terminal/drawTable.js';
import { print, printable, printJson, style } from '../terminal/output.js';

interface AnalyzeFlags extends CommonFlags {
  analyzer?: string;
  field?: string;
  index?: string;
  schema?: string;
}

export async function runAnalyze(words: string[], flags: AnalyzeFlags): Promise<void> {
  const text = words.join(' ');
  const show = (mapping: Mapping) => {
    const analysis = analyze(mapping, text, flags);
    if (flags.json) printJson(analysis);
    else print(...drawStages(analysis), '', ...drawTokens(analysis.tokens, text));
  };
  const { index } = flags;
  if (index === undefined) {
    const { plugins, limits } = await configOf(flags);
    return show(Mapping.of(await readSchemaFile(flags.schema), { plugins: await loadPlugins(plugins), limits }));
  }
  const { oneLocalIndex, withCatalog } = await import('../withCatalog.js');
  await withCatalog(flags, (catalog) =>
    catalog.use(oneLocalIndex(catalog, index), ({ snapshot }) => show(snapshot.mapping)),
  );
}

function drawStages({ stages, tokens, readings }: Analysis): string[] {
  const terms = (list: Token[]) => list.map(({ term }) => printable(term)).join(style.dim(' │ '));
  const rows = [
    ...stages.map((stage) => [stage.kind, stage.name, 'tokens' in stage ? terms(stage.tokens) : printable(stage.text)]),
    ...readings
      .filter((reading) => terms(reading) !== terms(tokens))
      .map((reading) => ['query', 'reading', terms(reading)]),
  ];
  const width = (column: number) => Math.max(...rows.map((row) => row[column].length));
  return rows.map(
    ([kind, name, output]) => `${style.dim(kind.padEnd(width(0)))} ${printable(name).padEnd(width(1))}  ${output}`,
  );
}

function drawTokens(tokens: Token[], text: string): string[] {
  if (tokens.length === 0) return ['No terms are left.'];
  return tabulate(tokens, {
    'position>': ({ position }) => String(position),
    term: ({ term }) => term,
    offsets: ({ start, end }) => `${start}–${end}`,
    from: ({ start, end }) => text.slice(start, end),
  });
}
