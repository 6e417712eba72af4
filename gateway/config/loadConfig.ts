import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { decodeText } from '../../engine/schema/Utf8Transcoder.js';
import { CallaError } from '../../grammar/CallaError.js';
import { withDefaults } from '../../grammar/limits.js';
import type { Config, ConfigInput } from './Config.js';
import { completeConfig } from './completeConfig.js';

const DEFAULT_FILE = 'calla.config.json';

/**
 * Reads `file`, else the one that `CALLA_CONFIG` names, else `calla.config.json` if there is one.
 * `overrides`, such as the flags of a command, win over the file.
 */
export async function loadConfig(file?: string, overrides: ConfigInput = {}): Promise<Config> {
  const path = file ?? (process.env.CALLA_CONFIG || (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined));
  const input = path === undefined ? {} : await readConfig(path);
  return completeConfig(withDefaults(input, overrides));
}

async function readConfig(path: string): Promise<ConfigInput> {
  const bytes = await readFile(path).catch((cause: NodeJS.ErrnoException) => {
    throw new CallaError('BAD_CONFIG', `The config file ${path} cannot be read (${cause.code}). Check its path.`, {
      cause,
    });
  });
  const { validateConfig } = await import('./validateConfig.js');
  const input = validateConfig(parse(decodeText(bytes), path), path);
  const besideFile = (other: string): string => resolve(dirname(path), other);
  return {
    ...input,
    data: input.data && besideFile(input.data),
    plugins: input.plugins?.map((plugin) => (URL.canParse(plugin) ? plugin : besideFile(plugin))),
  };
}

function parse(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the text around the mistake, which may be a secret.
    const position = /position (\d+)/.exec(String(error))?.[1];
    const where = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new CallaError('BAD_CONFIG', `${path} is not JSON${where}. Look for a comment, or a stray comma or quote.`);
  }
}
