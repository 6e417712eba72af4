import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type CompletableField, completeLql } from '../../../grammar/lql/completeLql.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { SearchResult } from '../../../grammar/SearchResult.js';
import type { FieldInfo } from '../../../shards/Shard.js';
import { reportError, UsageError } from '../errors.js';
import { tabulate } from '../terminal/drawTable.js';
import { inform, print, printable, style } from '../terminal/output.js';

/** What the prompt may ask for beyond the flags that it was opened with. */
export type Asked = Pick<SearchRequest, 'after' | 'offset' | 'explain' | 'signal'> & { long?: boolean };

export interface PromptTarget {
  name: string;
  fields(): Promise<FieldInfo[]>;
  /** Searches and prints. */
  answer(query: string, asked: Asked): Promise<SearchResult | undefined>;
}

const COMMANDS = {
  '.next': 'the next page',
  '.long': 'the same page, as whole documents',
  '.explain': 'the same page, with how each score came about',
  '.fields': 'the fields and their types',
  '.help': 'this list',
  '.exit': 'leave, as Ctrl-D does',
};

/** Answers one query after another. Fed from a pipe, it ends with the status of the last that failed. */
export async function prompt(target: PromptTarget): Promise<void> {
  const terminal = Boolean(process.stdin.isTTY && process.stderr.isTTY);
  let fields = await target.fields();
  const history = terminal ? new History() : undefined;
  const input = createInterface({
    input: process.stdin,
    output: terminal ? process.stderr : undefined,
    terminal,
    prompt: `${style.cyan(target.name)}> `,
    history: history?.read(),
    historySize: HISTORY_SIZE,
    removeHistoryDuplicates: true,
    completer: (line: string) => complete(line, fields, Object.keys(COMMANDS)),
  });
  let running: AbortController | undefined;
  let isOpen = true;
  input.on('close', () => {
    isOpen = false;
  });
  input.on('SIGINT', () => {
    if (running) running.abort();
    else if (input.line === '') input.close();
    else for (const name of ['e', 'u']) input.write(null, { ctrl: true, name });
  });

  let last: { query: string; page: Asked; next: string | undefined } | undefined;
  const ask = async (query: string, page: Asked, view?: Asked): Promise<void> => {
    running = new AbortController();
    const { pageInfo } = (await target.answer(query, { ...page, ...view, signal: running.signal })) ?? {};
    last = { query, page, next: pageInfo?.hasNextPage ? pageInfo.endCursor : undefined };
  };
  const obey = async (line: string): Promise<void> => {
    if (!/^\.[a-z]+$/.test(line)) return ask(line, {});
    if (!(line in COMMANDS))
      throw new UsageError(`There is no ${line}. The commands are ${Object.keys(COMMANDS).join(' ')}`);
    if (line === '.help') return print(...Object.entries(COMMANDS).map(([name, does]) => `${name.padEnd(10)}${does}`));
    if (line === '.fields') {
      fields = await target.fields();
      return print(...tabulate(fields, { field: ({ name }) => name, type: ({ type }) => type }));
    }
    if (!last) throw new UsageError(`${line} needs a query before it.`);
    if (line !== '.next') return ask(last.query, last.page, line === '.long' ? { long: true } : { explain: true });
    return last.next ? ask(last.query, { after: last.next, offset: 0 }) : inform('That was the last page.');
  };

  if (terminal) inform('Type a query. Tab completes, .help lists the commands, and Ctrl-D leaves.');
  input.prompt();
  for await (const typed of input) {
    const line = typed.trim();
    if (line === '.exit') break;
    if (line !== '') {
      history?.add(line);
      await obey(line).catch((error: unknown) => {
        const status = reportError(error);
        if (!terminal) process.exitCode = status;
      });
      running = undefined;
      if (terminal) process.stderr.write('\n');
    }
    if (isOpen) input.prompt();
  }
  if (terminal && !isOpen) process.stderr.write('\n');
  input.close();
}

/** For readline: what could end `line`, and the part of it that their common start should replace. */
export function complete(line: string, fields: CompletableField[], commands: string[]): [string[], string] {
  if (line.startsWith('.')) return [commands.filter((command) => command.startsWith(line)), line];
  const { from, options } = completeLql(line, line.length, fields);
  const typed = line.slice(from);
  const bare = typed.replace(/^"/, '').toLowerCase();
  const starting = options.filter(({ label }) => label.toLowerCase().startsWith(bare));
  const inserts = (starting.length > 0 ? starting : options)
    .map(({ insert }) => insert)
    .filter((text) => printable(text) === text);
  let shared = inserts[0] ?? '';
  while (!inserts.every((text) => text.startsWith(shared))) shared = shared.slice(0, -1);
  // Where the choices share less than was typed, replacing it would lose letters: they are only listed.
  return [inserts, shared.length < typed.length ? shared : typed];
}

const HISTORY_SIZE = 1000;

/** Earlier queries, in the file that `CALLA_HISTORY` names (none if it is empty) or in the home folder. */
class History {
  private readonly path = process.env.CALLA_HISTORY ?? join(homedir(), '.calla_history');

  /** Newest first. */
  read(): string[] {
    try {
      const lines = readFileSync(this.path, 'utf8').split('\n').filter(Boolean);
      const kept = lines.slice(-HISTORY_SIZE);
      if (lines.length > 2 * HISTORY_SIZE) writeFileSync(this.path, `${kept.join('\n')}\n`);
      return [...new Set(kept.reverse())];
    } catch {
      return [];
    }
  }

  /** Appends, so that two prompts do not undo each other's. */
  add(line: string): void {
    try {
      appendFileSync(this.path, `${line}\n`, { mode: 0o600 });
    } catch {
      // A prompt is still of use where nothing can be written.
    }
  }
}
