import { type Inspection, type InspectOptions, inspectIndex } from '../../../store/upkeep/inspectIndex.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { remarksOn } from '../results/drawFields.js';
import { tabulate } from '../terminal/drawTable.js';
import { bytes, count, counted, inform, print, printJson, style } from '../terminal/output.js';
import { localIndexes } from '../withCatalog.js';

export async function runInspect(
  catalog: Catalog,
  expression: string,
  flags: CommonFlags & InspectOptions,
): Promise<void> {
  const { field, prefix, term, limit } = flags;
  if (field === undefined && (prefix ?? term) !== undefined) throw new UsageError('--prefix and --term need --field.');
  const names = localIndexes(catalog, expression);
  const reports: object[] = [];
  for (const name of names) {
    const inspection = await inspectIndex(catalog.pathOf(name), { field, prefix, term, limit });
    if (flags.json) {
      reports.push({ name, ...inspection });
      continue;
    }
    const sections = [[headingOf(name, inspection)], ...sectionsOf(inspection)];
    print(`${name === names[0] ? '' : '\n'}${sections.map((lines) => lines.join('\n')).join('\n\n')}`);
    if (inspection.more) inform(`These are the first ${limit}. --limit shows more.`);
  }
  if (flags.json) printJson(names[0] === expression ? reports[0] : reports);
}

function headingOf(name: string, { documents, shards, generation, bytes: size, schema }: Inspection): string {
  const language = schema.language === undefined ? '' : `, in ${schema.language}`;
  return `${style.bold(name)}: ${counted(documents, 'document')}, ${counted(shards, 'shard')}, ${bytes(size)}, generation ${generation}${language}`;
}

function sectionsOf(inspection: Inspection): string[][] {
  const { terms, postings, schema, containers } = inspection;
  if (terms) return [tabulate(terms, { term: (entry) => entry.term, 'documents>': (entry) => count(entry.documents) })];
  if (postings) {
    return [
      tabulate(postings, {
        id: (posting) => posting.id,
        segment: (posting) => posting.segment,
        'doc>': (posting) => String(posting.doc),
        positions: (posting) => posting.positions.join(' '),
      }),
    ];
  }
  const definitions = new Map(Object.entries(schema.fields ?? {}));
  const parts = Object.entries(inspection.parts).sort((a, b) => b[1] - a[1]);
  return [
    tabulate(inspection.fields, {
      field: ({ name }) => name,
      type: ({ type }) => type,
      'documents>': ({ documents }) => count(documents),
      'terms>': (summary) => (summary.terms > 0 ? count(summary.terms) : ''),
      '': ({ name, type }) => remarksOn(definitions.get(name) ?? { type }, name === (schema.id ?? 'id')),
    }),
    tabulate(inspection.segments, {
      'shard>': ({ shard }) => String(shard),
      segment: ({ file }) => file,
      'documents>': ({ documents }) => count(documents),
      'deleted>': ({ deleted }) => count(deleted),
      'size>': (segment) => bytes(segment.bytes),
    }),
    tabulate(parts, {
      part: ([part]) => part,
      'size>': ([, size]) => bytes(size),
      'share>': ([, size]) => `${Math.round((100 * size) / inspection.bytes)}%`,
    }),
    ...(containers.length > 0
      ? [tabulate(containers, { container: ({ name }) => name, 'keys>': ({ keys }) => count(keys) })]
      : []),
  ];
}
