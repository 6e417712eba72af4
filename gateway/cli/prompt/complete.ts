import { type CompletableField, completeLql } from '../../../grammar/lql/completeLql.js';
import { printable } from '../terminal/printable.js';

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
