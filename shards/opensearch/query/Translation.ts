import { accepts } from '../../../engine/automata/Automaton.js';
import type { TermPattern } from '../../../engine/automata/automatonOf.js';
import type { BoolPlan, Condition, FuzzyPlan, Plan, WordPlan, WordsPlan } from '../../../engine/plan/Plan.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { ClusterField, Layout } from '../layout/Layout.js';
import { NO_TERM } from '../layout/termText.js';
import type { PointInTime } from '../PointInTime.js';
import type { Dsl } from '../replies.js';
import { ClusterWords } from '../words/ClusterWords.js';
import { findSources, wordsIn } from '../words/findSources.js';
import { anyOf, conditionQuery, MATCH_ALL, MATCH_NONE, patternQuery, termIn } from './conditionQuery.js';
import { phraseQuery } from './phraseQuery.js';
import type { WordScores } from './WordScores.js';

/** What a query needs in order to score as it would in a local shard. */
export interface Scoring {
  words: WordScores;
  /** The terms of this member that each fuzzy word stands for. */
  variants: ReadonlyMap<FuzzyPlan, readonly string[]>;
  /** The query that ranks typed words. */
  ranked(words: ClusterWords): Dsl;
}

/** Turns plans into OpenSearch's queries. */
export class Translation {
  private readonly bound = new Map<WordsPlan, ClusterWords>();
  /** A plan names only what it may read, which for a key's filter includes hidden fields. */
  private readonly layout: Layout;

  constructor(
    layout: Layout,
    private readonly warn: (message: string) => void,
  ) {
    this.layout = layout.whole ?? layout;
  }

  /** Finds the terms that the typed words of a plan stand for. A plan with any needs this before it is translated. */
  async bind(plan: Plan, point: PointInTime, deadline: Deadline): Promise<this> {
    for (const words of wordsIn(plan)) {
      const sources = await findSources(words, point.through(this.layout), this.warn, deadline);
      const values = words.words.map(({ values }) => (values.kind === 'none' ? undefined : this.of(values)));
      this.bound.set(words, new ClusterWords(words, sources, values, this.of(words.among), this.layout));
    }
    return this;
  }

  words(plan: WordsPlan): ClusterWords {
    return this.bound.get(plan) as ClusterWords;
  }

  /** Without `scoring`, only what it matches is right. */
  of(plan: Plan, scoring?: Scoring): Dsl {
    const leaf = plan.kind === 'constant' ? plan.condition : plan;
    const nestedIn = 'field' in leaf && leaf.field ? this.layout.field(leaf.field.name)?.nestedIn : undefined;
    if (nestedIn !== undefined) return this.inElements(nestedIn, plan, scoring);
    switch (plan.kind) {
      case 'none':
        return MATCH_NONE;
      case 'constant': {
        const filter = this.condition(plan.condition);
        return scoring ? { constant_score: { filter, boost: plan.boost } } : filter;
      }
      case 'term': {
        const query = this.termQuery(plan, plan.term);
        return scoring?.words.scored({ ...plan, query, terms: [plan.term] }) ?? query;
      }
      case 'phrase': {
        const phrase = phraseQuery(plan, this.layout, this.warn);
        // A shard that has no word of a phrase leaves its documents out of the pooled statistics. Any term makes it count.
        const query = { bool: { must: phrase, should: { term: { [this.fieldOf(plan).path]: NO_TERM } } } };
        const terms = termsOf(plan);
        const hasChoices = terms.length > plan.slots.length;
        return scoring?.words.scored({ ...plan, query, terms, sloppy: plan.slop > 0, hasChoices }) ?? phrase;
      }
      case 'fuzzy':
        return this.fuzzy(plan, scoring);
      case 'words':
        return scoring?.ranked(this.words(plan)) ?? this.words(plan).matches;
      case 'bool':
        return this.bool(plan, scoring);
    }
  }

  private condition(condition: Condition): Dsl {
    if (condition.kind === 'nested') return this.inElements(condition.path, condition.element);
    return conditionQuery(condition, this.layout, this.warn);
  }

  /** Matches a document by any one of its objects at a path, and scores it by the best. */
  private inElements(objects: string, plan: Plan, scoring?: Scoring): Dsl {
    const { path, layout } = this.layout.elements(objects);
    const query = new Translation(layout, this.warn).of(plan, scoring);
    return { nested: { path, query, score_mode: scoring ? 'max' : 'none' } };
  }

  /** `minimum_should_match` is always given: its default depends on the other clauses. */
  private bool({ must, should, filter, mustNot, minShould }: BoolPlan, scoring: Scoring | undefined): Dsl {
    if (minShould > should.length) return MATCH_NONE;
    const needsNothing = must.length + filter.length + minShould === 0;
    return {
      bool: {
        must: must.map((clause) => this.of(clause, scoring)),
        should: should.map((clause) => this.of(clause, scoring)),
        filter: needsNothing ? [MATCH_ALL] : filter.map((clause) => this.of(clause)),
        must_not: mustNot.map((clause) => this.of(clause)),
        minimum_should_match: minShould,
      },
    };
  }

  private fuzzy(plan: FuzzyPlan, scoring: Scoring | undefined): Dsl {
    const filter = patternQuery(this.fieldOf(plan).path, patternOf(plan));
    if (scoring === undefined) return filter;
    const { field, variants } = plan;
    let sharedCount = 0;
    for (const [term, count] of scoring.words.alias.get(field.name)?.terms ?? []) {
      if (count > sharedCount && accepts(variants, term)) sharedCount = count;
    }
    const queries = (scoring.variants.get(plan) ?? []).map((term) => {
      const boost = plan.boost / 2 ** plan.edits(term);
      return scoring.words.scored({ query: this.termQuery(plan, term), field, terms: [term], boost, sharedCount });
    });
    const best = queries.length > 1 ? { dis_max: { queries } } : anyOf(queries);
    return { bool: { filter, should: best, minimum_should_match: 0 } };
  }

  private termQuery(plan: WordPlan, term: string): Dsl {
    const field = this.fieldOf(plan);
    return { term: { [field.path]: termIn(field, term) } };
  }

  private fieldOf({ field }: WordPlan): ClusterField {
    return this.layout.field(field.name) as ClusterField;
  }
}

/** The leaves of a plan that score by statistics. */
export function scoringWords(plan: Plan): (WordPlan | WordsPlan)[] {
  if (plan.kind === 'bool') return [...plan.must, ...plan.should].flatMap(scoringWords);
  return plan.kind === 'none' || plan.kind === 'constant' ? [] : [plan];
}

export function termsOf(plan: WordPlan): string[] {
  return plan.kind === 'phrase' ? plan.slots.flatMap(({ terms }) => terms) : [plan.term];
}

export function patternOf({ term, fuzziness, prefixLength }: FuzzyPlan): TermPattern {
  return { type: 'fuzzy', value: term, fuzziness, prefixLength };
}
