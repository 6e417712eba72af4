import { CallaError, messageOf } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';
import type { PluginParts } from '../plugins/Plugins.js';
import type { StageOptions } from './AnalyzerDefinition.js';
import { applyEdits } from './charFilters/replaceText.js';
import type { CharFilter, FilteredText, TokenFilter, Tokenizer } from './stages.js';
import type { Token } from './Token.js';

// What a plugin returns is checked here, since a segment trusts its tokens.

export function pluginTokenizer(tokenize: PluginParts['tokenizers'], options: StageOptions): Tokenizer {
  const checked = (text: string): Token[] => guarded(options, () => checkTokens(tokenize(text, options)));
  return Object.assign(checked, { synonyms: (tokenize as Tokenizer).synonyms });
}

export function pluginFilter(filter: PluginParts['filters'], options: StageOptions): TokenFilter {
  const copy = (token: Token): Token => ({ ...token });
  return { apply: (tokens) => guarded(options, () => checkTokens(filter(tokens.map(copy), options))) };
}

export function pluginCharFilter(filter: PluginParts['charFilters'], options: StageOptions): CharFilter {
  return (text) =>
    guarded(options, () => {
      const result = filter(text, options);
      if (typeof result === 'string') return align(text, result);
      if (result?.starts?.length === result?.text?.length && result?.ends?.length >= result.text.length) return result;
      throw new Error('it must return a string, or {text, starts, ends} with an offset for each unit of the text');
    });
}

function guarded<Result>({ type }: StageOptions, run: () => Result): Result {
  try {
    return run();
  } catch (cause) {
    const reason = messageOf(cause);
    throw new CallaError('BAD_CONFIG', `The plugin's "${type}" failed: ${reason}. Correct the plugin.`, { cause });
  }
}

function checkTokens(tokens: unknown): Token[] {
  if (!Array.isArray(tokens)) throw new Error('it must return a list of tokens');
  const checked: Token[] = [];
  for (const token of tokens) {
    const { term, position, start, end } = isRecord(token) ? (token as Partial<Token>) : ({} as Partial<Token>);
    if (typeof term !== 'string' || !isCount(position) || !isCount(start) || !isCount(end)) {
      throw new Error('each token needs a string as its term, and whole numbers as its position, start and end');
    }
    if (position < (checked.at(-1)?.position ?? 0)) throw new Error('the positions of its tokens must never fall');
    if (term !== '') checked.push({ term: term.toWellFormed(), position, start, end });
  }
  return checked;
}

function isCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < 2 ** 30;
}

/** Offsets for a bare string: exact if it kept its length, else exact outside the stretch that changed. */
function align(before: string, after: string): FilteredText {
  if (before.length === after.length) return applyEdits(after, []);
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return applyEdits(before, [{ start: head, end: before.length - tail, text: after.slice(head, after.length - tail) }]);
}
