// What programs rely on, compared with the files beside this one. Adding to it is allowed; removing or changing is not.
// After an addition, run `npx vitest run test/gateway/surface --update` and read the diff.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse, print, visit } from 'graphql';
import { afterAll, describe, expect, test } from 'vitest';
import { Catalog } from '../../../gateway/catalog/Catalog.js';
import { createProgram } from '../../../gateway/cli/program.js';
import { DEFAULT_GATEWAY_LIMITS } from '../../../gateway/config/Config.js';
import { completeConfig } from '../../../gateway/config/loadConfig.js';
import { printSdl } from '../../../gateway/graphql/typed/TypedSchemas.js';
import { GatewayCore } from '../../../gateway/http/GatewayCore.js';
import { respondOnFetch } from '../../../gateway/http/respondOnFetch.js';
import * as library from '../../../gateway/library.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { declarationsOf } from './declarationsOf.js';

const pathOf = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const expectKept = (lines, file) => expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(file);

/** These only lend their members to exported types. No signature needs their names. */
const PARTS = [
  'ClusterOptions',
  'Config',
  'ConfigInput',
  'ConventionOptions',
  'Credentials',
  'DateOrder',
  'Decimal',
  'FileOptions',
  'LOG_LEVELS',
  'MergePolicy',
  'Node',
  'NumericType',
  'PluginParts',
  'ROLES',
  'ReadOptions',
  'ReadProgress',
  'TermRange',
  'WithSecrets',
];

const config = completeConfig({ data: temporaryFolder(), log: { level: 'silent' } }, {});
afterAll(() => removeFolder(config.data));

describe('the library', () => {
  const declarations = declarationsOf(pathOf('gateway/library.ts'));
  const namesOf = (kind) => declarations.filter(({ exported }) => exported === kind).map(({ name }) => name);
  const manual = readFileSync(pathOf('docs/library.md'), 'utf8');
  const missingFromManual = (names) => names.filter((name) => !manual.includes(`\`${name}\``));

  test('keeps its exports, their members and their signatures', async () => {
    expect(Object.keys(library).sort()).toEqual(namesOf('value'));
    const lines = declarations.map(({ exported, text }) => `[${exported ?? 'part'}] ${text}`);
    await expectKept(lines, 'library.txt');
  });

  test('exports every type that its signatures lead to', () => {
    expect(namesOf(undefined)).toEqual(PARTS);
  });

  test('has each export and error code in its manual', () => {
    const codes = declarations.find(({ name }) => name === 'ErrorCode').text.match(/(?<=')[A-Z_]+(?=')/g);
    expect(missingFromManual([...namesOf('value'), ...namesOf('type'), ...codes])).toEqual([]);
  });

  test('has each limit in its manual, with its default', () => {
    const rows = manual.matchAll(/^\| `(\w+)` +\| ([\d,]+)(?: ([MG])B)? +\|/gm);
    const scales = { M: 2 ** 20, G: 2 ** 30 };
    const listed = Array.from(rows, ([, name, digits, unit]) => [
      name,
      digits.replaceAll(',', '') * (scales[unit] ?? 1),
    ]);
    expect(Object.fromEntries(listed)).toEqual({ ...library.DEFAULT_LIMITS, ...DEFAULT_GATEWAY_LIMITS });
  });
});

test('the GraphQL schema is kept, with the typed root of an index that has every field type', async () => {
  const types = ['text', 'keyword', 'number', 'integer', 'boolean', 'date', 'geo'];
  const fields = Object.fromEntries(types.map((type) => [`${type} field`, { type }]));
  await (await library.openIndex(join(config.data, 'books'), { schema: { fields } })).close();
  const catalog = new Catalog(config);
  const sdl = await printSdl(catalog, config).finally(() => catalog.close());
  const withoutDescriptions = visit(parse(sdl), { leave: (node) => ({ ...node, description: undefined }) });
  await expectKept([print(withoutDescriptions)], 'graphql.txt');
});

test('the routes and their parameters are kept', async () => {
  const gateway = new GatewayCore(config);
  const send = (method, path) =>
    respondOnFetch(gateway.router.respond, new Request(`http://localhost${path}`, { method }));
  /** The refusal of a parameter that is like no other lists them all. */
  const parametersOf = async (method, path) => {
    const { error } = await (await send(method, `${path}?qqqqqqqq`)).json();
    return [
      `\n${method} ${path}`,
      ...error.message
        .match(/Use (.*)\./)[1]
        .split(', ')
        .map((name) => `  ${name}`),
    ];
  };
  try {
    expect((await send('GET', '/health')).status).toBe(200);
    const routes = gateway.router.routes.map(
      ({ path, methods }) => `${Object.keys(methods).join(' ')} ${path.source.replaceAll('\\/', '/')}`,
    );
    const search = await parametersOf('GET', '/indexes/books/search');
    const upload = await parametersOf('POST', '/indexes/books/documents');
    await expectKept([...routes.sort(), ...search, ...upload], 'routes.txt');
  } finally {
    await gateway.close();
  }
});

test('the commands and their flags are kept', async () => {
  const argumentOf = ({ required, variadic }) =>
    `${required ? '<argument' : '[argument'}${variadic ? '...' : ''}${required ? '>' : ']'}`;
  const flagOf = ({ flags, argChoices, defaultValue, mandatory }) =>
    [
      `  ${flags}`,
      argChoices?.join('|'),
      defaultValue !== undefined && `= ${JSON.stringify(defaultValue)}`,
      mandatory && 'required',
    ]
      .filter(Boolean)
      .join(' ');
  const linesOf = (command) => [
    [command.name(), ...command.aliases(), ...command.registeredArguments.map(argumentOf)].join(' '),
    ...command.options.map(flagOf).sort(),
    ...command.commands.toSorted((a, b) => a.name().localeCompare(b.name(), 'en')).flatMap(linesOf),
  ];
  await expectKept(linesOf(createProgram()), 'commands.txt');
});
