/**
 * Names one state of an index, in every copy of it. A branch is a run of commits by one open index, which nobody else
 * ever adds to, so equal versions have equal content. A merge keeps the version.
 */
export interface Version {
  branch: string;
  step: number;
  /** It came to this place by a copy, and nothing has been written here since. */
  copied?: true;
}

/** The earlier branches, oldest first, each with the last of its steps that went before. */
export type Ancestry = readonly (readonly [branch: string, step: number])[];

/** A state of an index, and those that it came from. */
export interface Lineage {
  version: Version;
  ancestry: Ancestry;
}

/** Commits of format 1 have no version. All count as this one branch, though two copies may have gone apart on it. */
export const UNVERSIONED = '';

const MOST_BRANCHES = 1024;

export function isSameVersion(one: Version, other: Version): boolean {
  return one.branch === other.branch && one.step === other.step;
}

/** Whether `version` is that of `lineage`, or went before it. */
export function includes(lineage: Lineage, { branch, step }: Version): boolean {
  return step <= (stepsOf(lineage).get(branch) ?? -1);
}

/** Whether all that `other` came from lately, with what a restore undid in it, went before `lineage` too. */
export function continues(lineage: Lineage, other: Lineage): boolean {
  const known = stepsOf(lineage);
  return [...stepsOf(other)].slice(-MOST_BRANCHES / 2).every(([branch, step]) => step <= (known.get(branch) ?? -1));
}

/** Whether `other` may have gone before, too long ago to be remembered. The oldest branches are forgotten first. */
export function mayHaveForgotten(lineage: Lineage, other: Lineage): boolean {
  const known = stepsOf(lineage);
  return lineage.ancestry.length >= MOST_BRANCHES && ![...stepsOf(other).keys()].some((branch) => known.has(branch));
}

/** The ancestry of what comes after all of `lineages`. */
export function ancestryAfter(...lineages: Lineage[]): Ancestry {
  return [...stepsOf(...lineages)].slice(-MOST_BRANCHES);
}

function stepsOf(...lineages: Lineage[]): Map<string, number> {
  const steps = new Map<string, number>();
  for (const { ancestry, version } of lineages) {
    for (const [branch, step] of [...ancestry, [version.branch, version.step] as const]) {
      steps.set(branch, Math.max(step, steps.get(branch) ?? 0));
    }
  }
  return steps;
}

/** Gives out the versions of one open index, and none of them twice. */
export class Versioner {
  private newest: Version | undefined;

  /** Stays on its branch only if `last` is its own newest. Another writer, a restore or a failed commit ends that. */
  after(last: Lineage | undefined): Lineage {
    const { newest } = this;
    const goesOn = last !== undefined && newest !== undefined && isSameVersion(last.version, newest);
    this.newest = goesOn
      ? { branch: newest.branch, step: newest.step + 1 }
      : { branch: process.getBuiltinModule('node:crypto').randomBytes(9).toString('base64url'), step: 1 };
    return { version: this.newest, ancestry: goesOn ? last.ancestry : last ? ancestryAfter(last) : [] };
  }
}
