export const COMMIT_FILE = 'commit';

const MARKER = /^revision-(\d+)$/;
const WRITTEN_ONCE = /^[0-9a-f]{12}-[0-9a-z]+-[0-9a-z]+\.(seg|del|json|tmp)$/;

/**
 * An empty file whose name vouches that the commit file once held this revision durably. Without it, a commit file
 * that was cut short would look like one whose last write never finished.
 */
export function markerName(revision: number): string {
  return `revision-${revision}`;
}

export function isMarker(name: string): boolean {
  return MARKER.test(name);
}

/** The highest revision that a marker among `names` vouches for, or 0. */
export function markedRevision(names: readonly string[]): number {
  return names.reduce((highest, name) => Math.max(highest, Number(MARKER.exec(name)?.[1] ?? 0)), 0);
}

/** Whether a writer made this name. Nothing else in a directory is ever swept away. */
export function isWrittenOnce(name: string): boolean {
  return WRITTEN_ONCE.test(name);
}

/** Starts the job's number in the name of a file that was built without the writer's lock. */
export const ASIDE = 'aside';

export function isBuiltAside(name: string): boolean {
  return name.includes(`-${ASIDE}`);
}

/** Hands out names that start with one prefix. No name is used twice, so a name stands for its content. */
export class FileNamer {
  private count = 0;

  /** `prefix` is twelve hex digits for the writer, a hyphen, and a number for the job. */
  constructor(readonly prefix: string) {}

  next(extension: 'seg' | 'del' | 'json' | 'tmp'): string {
    return `${this.prefix}-${(this.count++).toString(36)}.${extension}`;
  }
}

export function prefixOf(name: string): string {
  return name.slice(0, name.lastIndexOf('-'));
}
