import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CallaError, messageOf } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import { nearestName } from '../../grammar/nearestName.js';
import type { AnalyzerDefinition, StageOptions } from '../analysis/AnalyzerDefinition.js';
import type { FilteredText } from '../analysis/stages.js';
import type { Token } from '../analysis/Token.js';
import type { Similarity } from '../schema/Field.js';

/** What a plugin module may export: each of these as an object of parts by name. */
export interface PluginParts {
  analyzers: AnalyzerDefinition | ((text: string) => Token[]);
  tokenizers: (text: string, options: StageOptions) => Token[];
  filters: (tokens: Token[], options: StageOptions) => Token[];
  charFilters: (text: string, options: StageOptions) => string | FilteredText;
  similarities: Similarity;
  /** Checked by the aggregation that uses it. */
  aggregations: unknown;
}

export type PluginModule = { [Kind in keyof PluginParts]?: Record<string, PluginParts[Kind]> };

/** The parts of some loaded modules. Functions cannot cross threads, so a worker loads `specifiers` for itself. */
export type Plugins = { readonly [Kind in keyof PluginParts]: ReadonlyMap<string, PluginParts[Kind]> } & {
  /** Absolute URLs, which mean the same from any working directory. */
  readonly specifiers: readonly string[];
};

const KINDS = ['analyzers', 'tokenizers', 'filters', 'charFilters', 'similarities', 'aggregations'] as const;

export const NO_PLUGINS: Plugins = combinePlugins(new Map());

/** Imports each module: a URL, or a path from the working directory. */
export async function loadPlugins(specifiers: readonly (string | URL)[] = []): Promise<Plugins> {
  if (specifiers.length === 0) return NO_PLUGINS;
  const modules = new Map<string, PluginModule>();
  for (const url of specifiers.map(urlOfModule)) modules.set(url, await importPlugin(url));
  return combinePlugins(modules);
}

/** Gathers the parts of modules that are already imported, given by their URLs. */
export function combinePlugins(modules: ReadonlyMap<string, PluginModule>): Plugins {
  return {
    specifiers: [...modules.keys()],
    analyzers: gather(modules, 'analyzers', ['function', 'object']),
    tokenizers: gather(modules, 'tokenizers', ['function']),
    filters: gather(modules, 'filters', ['function']),
    charFilters: gather(modules, 'charFilters', ['function']),
    similarities: gather(modules, 'similarities', ['function', 'object']),
    aggregations: gather(modules, 'aggregations', ['function', 'object']),
  };
}

/** A path is taken from the working directory. */
export function urlOfModule(specifier: string | URL): string {
  const text = String(specifier);
  return !isAbsolute(text) && URL.canParse(text) ? text : pathToFileURL(resolve(text)).href;
}

async function importPlugin(url: string): Promise<PluginModule> {
  let exports: PluginModule & { default?: PluginModule };
  try {
    exports = await import(url);
  } catch (cause) {
    const reason = messageOf(cause);
    throw new CallaError('MISSING_PLUGIN', `The plugin ${url} did not load: ${reason}. Check its path and its code.`, {
      cause,
    });
  }
  const module = { ...exports.default, ...exports };
  if (KINDS.some((kind) => module[kind] !== undefined)) return module;
  throw new CallaError('BAD_CONFIG', `The plugin ${url} supplies nothing. Export one of ${KINDS.join(', ')}.`);
}

function gather<Kind extends keyof PluginParts>(
  modules: ReadonlyMap<string, PluginModule>,
  kind: Kind,
  types: readonly string[],
): Map<string, PluginParts[Kind]> {
  const parts = new Map<string, PluginParts[Kind]>();
  for (const [url, module] of modules) {
    for (const [name, part] of Object.entries<PluginParts[Kind]>(module[kind] ?? {})) {
      const what = `"${name}" among the ${kind} of the plugin ${url}`;
      if (parts.has(name)) throw new CallaError('BAD_CONFIG', `${what} is also in an earlier plugin. Rename one.`);
      if (part === null || !types.includes(typeof part)) {
        throw new CallaError('BAD_CONFIG', `${what} cannot be used. Make it a ${types.join(' or an ')}.`);
      }
      parts.set(name, part);
    }
  }
  return parts;
}

/** The error for a name that is not built in, declared or loaded. It may be a misspelling or a missing plugin. */
export function unknownPart(kind: string, name: string, known: readonly string[]): CallaError {
  const nearest = nearestName(name, known);
  const choices = nearest === undefined ? `use one of: ${known.join(', ')}.` : `did you mean "${nearest}"?`;
  return new CallaError(
    'MISSING_PLUGIN',
    `The ${kind} ${shown(name)} is not built in, and no plugin supplies it. Add its module to "plugins", or ${choices}`,
  );
}
