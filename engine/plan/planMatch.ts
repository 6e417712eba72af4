import type { MatchQuery } from '../../grammar/Query.js';
import type { Analyzer } from '../analysis/Analyzer.js';
import type { Token } from '../analysis/Token.js';
import type { Field } from '../schema/Field.js';
import { isAnalysed } from '../types/fieldTypes.js';
import { allOf, anyOf } from './boolPlan.js';
import type { Plan } from './Plan.js';
import { isSpelt, type Planning } from './Planning.js';
import { planVariants } from './planPatterns.js';
import { phraseOf, slotsOf } from './planPhrase.js';
import { planValue } from './planValues.js';

interface TextTarget {
  field: Field;
  boost: number;
}

/** The text as one analyzer reads it, and the fields that have that analyzer. */
interface Reading {
  analyzer: Analyzer;
  targets: TextTarget[];
  tokens: Token[];
  /** Where any word will do, the synonyms of the words. Otherwise, the whole text with synonyms put in. */
  rewritings: Token[][];
}

/** What matches one stretch of the text, by one reading. */
interface Word {
  reading: Reading;
  start: number;
  end: number;
  plan: Plan;
}

/** Undefined if the text has no words in any of the fields. */
export function planMatch(query: MatchQuery, boost: number, planning: Planning): Plan | undefined {
  const targets = planning.targets(query.field, boost);
  const named = query.analyzer === undefined ? undefined : planning.mapping.analyzer(query.analyzer);
  const alternatives: Plan[] = [];
  const readings: Reading[] = [];
  for (const target of targets) {
    const { field } = target;
    if (isAnalysed(field)) {
      readingBy(named ?? field.analyzer, query, readings).targets.push({ field, boost: target.boost });
    } else if (isSpelt(target)) {
      alternatives.push(planVariants(target, query.text.toWellFormed(), query.fuzziness, query.prefixLength));
    } else alternatives.push(planValue(target, query.text, planning, query.field === undefined));
  }

  let longest = 0;
  for (const { tokens } of readings) if (tokens.length > 0) longest = Math.max(longest, positionsIn(tokens));
  planning.addWords(longest);
  if (longest > 0) {
    planning.addLookups(longest - 1, targets.length);
    const words = readings.length === 1 ? plansOf(wordsOf(readings[0], query)) : alignedWords(readings, query);
    alternatives.push(enoughOf(words, query));
  }
  for (const reading of readings) {
    for (const tokens of reading.rewritings) {
      if (tokens.length > 0) alternatives.push(planRewriting(reading, tokens, query));
    }
  }
  return alternatives.length === 0 && targets.length > 0 ? undefined : anyOf(alternatives);
}

function readingBy(analyzer: Analyzer, query: MatchQuery, readings: Reading[]): Reading {
  for (const reading of readings) if (reading.analyzer === analyzer) return reading;
  const { text } = query;
  const ways = needsOneWord(query)
    ? [analyzer.queryTokens(text), ...analyzer.substitutes(text)]
    : analyzer.readings(text);
  const reading: Reading = { analyzer, targets: [], tokens: ways[0] ?? [], rewritings: ways.slice(1) };
  readings.push(reading);
  return reading;
}

function positionsIn(tokens: Token[]): number {
  let count = 1;
  for (let i = 1; i < tokens.length; i++) if (tokens[i].position !== tokens[i - 1].position) count++;
  return count;
}

function plansOf(words: Word[]): Plan[] {
  return words.map((word) => word.plan);
}

function enoughOf(words: Plan[], { operator, minShould = 1 }: MatchQuery): Plan {
  return operator === 'and' ? allOf(words) : anyOf(words, Math.max(1, minShould));
}

/** One word for each position: any of the terms there, in any of the reading's fields. */
function wordsOf(reading: Reading, query: MatchQuery, tokens = reading.tokens): Word[] {
  const words: Word[] = [];
  for (let i = 0; i < tokens.length; ) {
    let { start, end, position } = tokens[i];
    const plans: Plan[] = [];
    for (; i < tokens.length && tokens[i].position === position; i++) {
      for (const target of reading.targets) {
        plans.push(planVariants(target, tokens[i].term, query.fuzziness, query.prefixLength));
      }
      end = Math.max(end, tokens[i].end);
    }
    words.push({ reading, start, end, plan: anyOf(plans) });
  }
  return words;
}

/** Analyzers may cut a text differently. Words that overlap count as one, which any reading may match in full. */
function alignedWords(readings: Reading[], query: MatchQuery): Plan[] {
  const words = readings.flatMap((reading) => wordsOf(reading, query)).sort((a, b) => a.start - b.start);
  if (needsOneWord(query)) return plansOf(words);
  const stretches: Word[][] = [];
  let end = -1;
  for (const word of words) {
    if (word.start >= end) stretches.push([]);
    stretches[stretches.length - 1].push(word);
    end = Math.max(end, word.end);
  }
  return stretches.map((stretch) => {
    const byReading = readings.map((reading) => plansOf(stretch.filter((word) => word.reading === reading)));
    return anyOf(byReading.filter((plans) => plans.length > 0).map(allOf));
  });
}

function needsOneWord({ operator, minShould = 1 }: MatchQuery): boolean {
  return operator !== 'and' && minShould <= 1;
}

/** Where any word will do, a synonym is a phrase: `nyc` must not find `new` alone. */
function planRewriting(reading: Reading, tokens: Token[], query: MatchQuery): Plan {
  if (!needsOneWord(query)) return enoughOf(plansOf(wordsOf(reading, query, tokens)), query);
  const slots = slotsOf(tokens);
  return anyOf(reading.targets.map(({ field, boost }) => phraseOf(field, slots, 0, boost)));
}
