import type { IToken } from '#chevrotain';
import { PLAIN_FIGURES } from '../stats/Stats.js';
import * as T from './tokens.js';

const AS_WORDS = 'was searched for as words.';
const STATS = 'stats count() by route';
const FIGURES: readonly string[] = PLAIN_FIGURES;

/** Warnings for what SQL and Splunk would say, in tokens that have parsed and have their roles. */
export function foreignHabits(tokens: readonly IToken[]): string[] {
  const warnings = new Set<string>();
  const wordAt = (i: number): string =>
    tokens[i] !== undefined && T.roleOf(tokens[i]) === undefined ? tokens[i].image.toLowerCase() : '';
  for (const [i, token] of tokens.entries()) {
    const image = token.image.toLowerCase();
    if (image === '|' && T.is(tokens[i + 1], T.Stats) && T.roleOf(tokens[i + 1]) === 'keyword') {
      warnings.add(`LQL needs no "|" before a clause. Write: ${STATS}.`);
    } else if (image === 'count' && T.is(tokens[i + 1], T.Open) && tokens[i + 2]?.image === '*') {
      const isFigure = T.roleOf(token) === 'keyword';
      warnings.add(isFigure ? 'In LQL, count(*) is written count().' : `"count(*)" ${AS_WORDS} Write: stats count().`);
    } else if (wordAt(i) === '' || T.is(tokens[i - 1], T.Operator)) continue;
    else if (image === 'group' && wordAt(i + 1) === 'by') {
      warnings.add(`"group by" ${AS_WORDS} For figures by group, write: ${STATS}.`);
    } else if (image === 'order' && wordAt(i + 1) === 'by') {
      warnings.add(`"order by" ${AS_WORDS} To sort, write: sort by took desc.`);
    } else if (image === '|stats' || (image === '|' && wordAt(i + 1) === 'stats')) {
      warnings.add(`"| stats" ${AS_WORDS} LQL has no "|", and a figure has brackets: ${STATS}.`);
    } else if (
      image === 'stats' &&
      wordAt(i - 1) !== '|' &&
      FIGURES.includes(wordAt(i + 1)) &&
      wordAt(i + 2) === 'by'
    ) {
      warnings.add(`"stats ${wordAt(i + 1)} by" ${AS_WORDS} A figure has brackets: ${STATS}.`);
    }
  }
  return [...warnings];
}
