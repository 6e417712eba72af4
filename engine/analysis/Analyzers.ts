import { BadInput, within } from '../../grammar/Input.js';
import { type Language, languageOf } from '../language/Language.js';
import { type Plugins, unknownPart } from '../plugins/Plugins.js';
import {
  type AnalyzerDefinition,
  checkAnalyzerDefinition,
  type StageDefinition,
  type StageOptions,
  type SynonymRule,
} from './AnalyzerDefinition.js';
import { BUILT_IN_ANALYZERS } from './builtInAnalyzers.js';
import { CHAR_FILTERS, FILTERS, type StageMaker, tokenizersOf } from './builtInStages.js';
import { DEFAULT_LANGUAGE } from './filters/stem.js';
import { type Named, Pipeline } from './Pipeline.js';
import { pluginCharFilter, pluginFilter, pluginTokenizer } from './pluginStages.js';
import { StandardAnalyzer } from './StandardAnalyzer.js';

/** An analyzer's definition with the one that it starts from spelled out. */
interface Stages {
  charFilters: StageOptions[];
  tokenizer: StageOptions;
  filters: StageOptions[];
}

const optionsOf = (stage: StageDefinition): StageOptions => (typeof stage === 'string' ? { type: stage } : stage);
const NO_STAGES: Stages = { charFilters: [], tokenizer: { type: 'standard' }, filters: [] };

/** The analyzers that one schema can name: its own, then those of its plugins, then the built-in ones. */
export class Analyzers {
  readonly names: readonly string[];
  private readonly made = new Map<string, Pipeline>();
  private readonly declared: ReadonlyMap<string, AnalyzerDefinition>;

  constructor(
    declared: Record<string, AnalyzerDefinition>,
    private readonly plugins: Plugins,
    private readonly version: number,
    private readonly synonyms: readonly SynonymRule[] = [],
  ) {
    this.declared = new Map(Object.entries(declared));
    this.names = [...new Set([...BUILT_IN_ANALYZERS.keys(), ...plugins.analyzers.keys(), ...this.declared.keys()])];
  }

  /** Throws `BadInput` for a wrong option, and `MISSING_PLUGIN` for a name that nothing supplies. */
  get(name: string): Pipeline {
    let analyzer = this.made.get(name);
    if (analyzer === undefined) {
      analyzer = this.make(name);
      this.made.set(name, analyzer);
    }
    return analyzer;
  }

  /** The stages that decide what is indexed. Analyzers with equal ones differ only in how they read queries. */
  indexingStages(name: string): Stages {
    const stages = this.stagesOf(name);
    return { ...stages, filters: stages.filters.filter(({ type }) => type !== 'synonyms' && type !== 'pass') };
  }

  private make(name: string): Pipeline {
    const { charFilters, tokenizer, filters } = this.stagesOf(name);
    const { plugins, version } = this;
    const tokenizers = new Map(plugins.tokenizers);
    for (const [type, own] of plugins.analyzers) if (typeof own === 'function') tokenizers.set(`${type} (plugin)`, own);
    const parts = {
      charFilters: charFilters.map((options) =>
        makeStage('character filter', options, CHAR_FILTERS, plugins.charFilters, pluginCharFilter),
      ),
      tokenizer: makeStage('tokenizer', tokenizer, tokenizersOf(version), tokenizers, pluginTokenizer),
      filters: filters.map((options) => makeStage('filter', options, FILTERS, plugins.filters, pluginFilter)),
      synonyms: this.synonyms.concat(
        filters.flatMap((filter) => (filter.type === 'synonyms' ? (filter.synonyms as SynonymRule[]) : [])),
      ),
      stems: languageOfStems(filters),
    };
    const stages = this.indexingStages(name);
    const spelling = [...stages.charFilters, stages.tokenizer, ...stages.filters].map(({ type }) => type).join(' ');
    return spelling === 'standard lowercase foldAccents' ? new StandardAnalyzer(parts, version) : new Pipeline(parts);
  }

  /** A definition starts only from one in a later source, so there can be no cycle. */
  private stagesOf(
    name: string,
    sources: ReadonlyMap<string, unknown>[] = [this.declared, this.plugins.analyzers, BUILT_IN_ANALYZERS],
  ): Stages {
    const level = sources.findIndex((source) => source.has(name));
    if (level < 0) throw unknownPart('analyzer', name, [...new Set(sources.flatMap((source) => [...source.keys()]))]);
    const found = sources[level].get(name);
    if (typeof found === 'function') return { ...NO_STAGES, tokenizer: { type: `${name} (plugin)` } };
    checkAnalyzerDefinition(found);
    const { type, bigrams, charFilters = [], tokenizer, filters = [] } = found as AnalyzerDefinition;
    if (bigrams && type !== 'bigram') throw within('bigrams', new BadInput('needs "type": "bigram" beside it.'));
    const base = type === undefined ? NO_STAGES : this.stagesOf(type, sources.slice(level + 1));
    const withList = (filter: StageOptions): StageOptions =>
      bigrams && filter.type === 'bigrams' ? { ...filter, bigrams } : filter;
    return {
      charFilters: [...base.charFilters, ...charFilters.map(optionsOf)],
      tokenizer: optionsOf(tokenizer ?? base.tokenizer),
      filters: [...base.filters.map(withList), ...filters.map(optionsOf)],
    };
  }
}

function languageOfStems(filters: readonly StageOptions[]): Language | undefined {
  const stem = filters.find(({ type }) => type === 'stem');
  return stem && languageOf(String(stem.language ?? DEFAULT_LANGUAGE));
}

/** A plugin cannot replace a built-in stage, so that the built-in analyzers mean the same in every index. */
function makeStage<Stage, Supplied>(
  kind: string,
  options: StageOptions,
  builtIn: Readonly<Record<string, StageMaker<Stage>>>,
  supplied: ReadonlyMap<string, Supplied>,
  adapt: (part: Supplied, options: StageOptions) => Stage,
): Named<Stage> {
  const name = options.type;
  try {
    if (Object.hasOwn(builtIn, name)) return { name, stage: builtIn[name](options) };
  } catch (error) {
    throw within(name, error);
  }
  const part = supplied.get(name);
  if (part === undefined) throw unknownPart(kind, name, [...Object.keys(builtIn), ...supplied.keys()]);
  return { name, stage: adapt(part, options) };
}
