import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import { nearestName } from '../../grammar/nearestName.js';
import type { Mapping } from '../schema/Mapping.js';
import type { AnalysisStage } from './Pipeline.js';
import type { Token } from './Token.js';

export interface Analysis {
  analyzer: string;
  stages: AnalysisStage[];
  /** What is indexed. */
  tokens: Token[];
  /** What the same text looks for as a query: its own reading, then those that synonyms give. */
  readings: Token[][];
}

/** Shows what becomes of a text under the named analyzer, or that of `field`, or else the mapping's default. */
export function analyze(mapping: Mapping, text: string, by: { analyzer?: string; field?: string } = {}): Analysis {
  const name = by.analyzer ?? analyzerOf(mapping, by.field);
  const analyzer = mapping.analyzer(name);
  const readings = analyzer.readings(text);
  return { analyzer: name, stages: analyzer.stages(text), tokens: analyzer.tokens(text), readings };
}

function analyzerOf(mapping: Mapping, name: string | undefined): string {
  if (name === undefined) return mapping.factory.analyzerName({});
  const field = mapping.field(name);
  if (field?.type === 'text') return mapping.factory.analyzerName(field.definition);
  if (field?.type === 'keyword') return 'keyword';
  const texts = mapping.fields.filter(({ type }) => type === 'text').map((text) => text.name);
  const nearest = nearestName(name, texts);
  const fault = field ? `is of type ${field.type}, which is not analysed` : 'is not a field';
  const remedy = nearest === undefined ? 'Name a text field.' : `Did you mean ${shown(nearest)}?`;
  throw new CallaError('BAD_QUERY', `${shown(name)} ${fault}. ${remedy}`);
}
