import { codePointsOf, textOf } from '../../automata/Automaton.js';
import { remembering } from '../remembering.js';
import { Normalizer } from './Normalizer.js';
import { CASE_FOLDS, PLAIN_FORMS } from './tables.generated.js';
import { unpackSteps } from './unpack.js';

interface Tables {
  normalizer: Normalizer;
  caseFolds: Map<number, number[]>;
  plainForms: Map<number, number[]>;
}

let tables: Tables | undefined;

const NOT_ASCII = /[^\0-\x7f]/;
const BREVE = 0x306;
const CYRILLIC_I = [0x418, 0x438];

/** Unicode's NFKC case folding: `Straße` gives `strasse` and `Ｃａｆé` gives `café`. */
export function foldCase(text: string): string {
  return NOT_ASCII.test(text) ? foldUnicodeCase(text) : text.toLowerCase();
}

/** Takes accents and strokes off letters, and keeps their case: `Łódź` gives `Lodz`. */
export function foldAccents(text: string): string {
  return NOT_ASCII.test(text) ? foldUnicodeAccents(text) : text;
}

/** Case, then accents. */
export function fold(text: string): string {
  return NOT_ASCII.test(text) ? foldUnicode(text) : text.toLowerCase();
}

const foldUnicode = remembering((text) => foldUnicodeAccents(foldUnicodeCase(text)));

const foldUnicodeCase = remembering((text) => rewrite(text, (code, _, { caseFolds }) => caseFolds.get(code)));

// Й is a letter of its own to those who write it, not И with an accent.
const foldUnicodeAccents = remembering((text) =>
  rewrite(text, (code, before, { plainForms }) =>
    code === BREVE && CYRILLIC_I.includes(before) ? undefined : plainForms.get(code),
  ),
);

function rewrite(text: string, change: (code: number, before: number, tables: Tables) => number[] | undefined): string {
  tables ??= { normalizer: new Normalizer(), caseFolds: unpackSteps(CASE_FOLDS), plainForms: unpackSteps(PLAIN_FORMS) };
  const changed: number[] = [];
  let before = 0;
  for (const code of tables.normalizer.decompose(codePointsOf(text))) {
    const replacement = change(code, before, tables);
    if (replacement) changed.push(...replacement);
    else changed.push(code);
    before = code;
  }
  return textOf(tables.normalizer.compose(changed));
}
